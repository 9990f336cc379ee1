"""What is still to come: trend, forecasts, back-tests, and measures from a fit."""
