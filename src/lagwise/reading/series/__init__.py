"""From a table to its series."""
