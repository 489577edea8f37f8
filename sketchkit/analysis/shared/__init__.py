"""What several topics measure with: subspaces, norms, the search and trials."""
