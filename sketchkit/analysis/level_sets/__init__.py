"""What the Level sets page measures."""

from sketchkit.moved import forwarding

__getattr__ = forwarding(__name__)
