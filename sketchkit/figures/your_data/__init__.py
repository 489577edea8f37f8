"""What the Your data page draws."""
