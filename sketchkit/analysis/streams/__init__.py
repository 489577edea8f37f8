"""What the Streams page measures."""
