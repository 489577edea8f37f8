"""What the Heavy tails page measures."""
