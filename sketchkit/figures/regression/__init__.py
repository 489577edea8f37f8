"""What the Regression page draws."""

from sketchkit.moved import forwarding

__getattr__ = forwarding(__name__)
