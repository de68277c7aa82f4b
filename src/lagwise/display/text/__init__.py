"""Each result in words, tables and formulas: a list of `display.blocks`, for the terminal and for pages alike."""
