"""What the Start page measures."""
