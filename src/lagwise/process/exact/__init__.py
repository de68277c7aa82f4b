"""Exact and certified arithmetic: rationals, balls and residues."""
