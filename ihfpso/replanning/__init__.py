"""From an old plan and what has happened since, to what is fixed; and back to few changes."""
