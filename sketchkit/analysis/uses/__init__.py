"""What sketches are for: low rank, matrix products, word counts, and why averaging works."""
