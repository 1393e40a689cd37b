"""Construction, local search and the exact model."""
