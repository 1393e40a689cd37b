"""Islands, the coordinator, the search loop and checkpoints."""
