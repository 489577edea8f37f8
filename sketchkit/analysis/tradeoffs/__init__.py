"""What the Trade-offs page measures."""
