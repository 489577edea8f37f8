"""What the Heavy and light page measures."""
