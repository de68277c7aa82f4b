"""Distributions over the future."""
