"""What the Catalogue page measures."""
