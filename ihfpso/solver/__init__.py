"""One solve from end to end: its request, its search and its results."""
