"""Whole tasks: an analysis, many series, machine monitoring."""
