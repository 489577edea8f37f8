"""What the Limits page measures."""
