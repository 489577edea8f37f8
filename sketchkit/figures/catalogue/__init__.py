"""What the Catalogue page draws."""
