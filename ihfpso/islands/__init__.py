"""The frame of every search: islands, their coordinator, the one loop, and checkpoints.

It carries a cost to be minimised, and knows neither what that is nor how an island searches.
"""
