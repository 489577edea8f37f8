"""What the Heavy and light page draws."""

from sketchkit.moved import forwarding

__getattr__ = forwarding(__name__)
