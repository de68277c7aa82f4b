"""From a file to a tidy series."""
