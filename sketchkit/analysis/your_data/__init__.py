"""What the Your data page measures."""
