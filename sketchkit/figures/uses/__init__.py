"""Figures of the Uses page."""
