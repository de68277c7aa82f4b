"""Trend and season: the partial fractions of a model's generating function, and their estimates."""
