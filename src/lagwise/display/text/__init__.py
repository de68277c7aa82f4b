"""Results as Rich renderables, for the terminal and for `print`."""
