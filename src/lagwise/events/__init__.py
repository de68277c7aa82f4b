"""Finds what else moves a series, before its order is chosen: events, calendar effects and the lags of regressors."""
