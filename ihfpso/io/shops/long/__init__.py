"""The long layout: a row for each machine that can do an operation."""
