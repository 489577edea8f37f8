"""What the Point sets page measures."""
