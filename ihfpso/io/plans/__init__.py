"""Plans, in and out."""
