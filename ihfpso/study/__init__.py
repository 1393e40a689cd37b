"""Comparisons and scaling studies."""
