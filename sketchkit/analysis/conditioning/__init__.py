"""What the Conditioning page measures."""
