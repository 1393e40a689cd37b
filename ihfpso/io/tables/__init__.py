"""Bytes to a grid of cells, and cells to numbers. Nothing here knows of shops."""
