"""Islands that anneal one plan of any shop together, whole or in windows."""
