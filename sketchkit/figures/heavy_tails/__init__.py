"""What the Heavy tails page draws."""
