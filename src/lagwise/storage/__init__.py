"""Saved formats, each with an explicit schema."""
