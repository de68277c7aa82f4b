"""Many series at once: a long table is cut into blocks, the blocks are forecast somewhere, and tables come back."""
