"""What the Distortion page measures."""

from sketchkit.moved import forwarding

__getattr__ = forwarding(__name__)
