"""What the Regression page measures."""
