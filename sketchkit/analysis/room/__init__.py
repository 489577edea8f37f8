"""What a class sees when everyone draws."""
