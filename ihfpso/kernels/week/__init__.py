"""Kernels for shops with calendars, lags, families or due dates. Other shops never load them."""
