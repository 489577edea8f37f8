"""What the Conditioning page draws."""
