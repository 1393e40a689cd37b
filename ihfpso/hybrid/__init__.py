"""The default method: an IHFPSO swarm steers a beam search, and local search refines its plans."""
