"""A search that learns from its dead ends, on bounds of integers. It knows nothing of shops."""
