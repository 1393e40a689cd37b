"""Grids and text to a shop, with a file for each layout; and a shop back to a file."""
