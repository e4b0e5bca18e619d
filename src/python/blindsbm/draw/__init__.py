"""Figures, from plain data."""
