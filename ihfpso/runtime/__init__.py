"""The only part that imports Ray: connecting, actors and fan-out."""
