"""Judging a model: checks of its residuals, and backtests."""
