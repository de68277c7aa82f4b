"""Regressors that know their own future."""
