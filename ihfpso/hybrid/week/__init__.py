"""The hybrid's operators for shops with calendars, lags, families or another objective."""
