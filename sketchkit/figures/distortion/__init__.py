"""What the Distortion page draws."""
