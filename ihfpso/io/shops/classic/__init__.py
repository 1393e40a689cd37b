"""The text layouts of the scheduling literature, a file for each."""
