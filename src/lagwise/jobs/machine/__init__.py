"""A machine's signal: it is cut into windows, a healthy baseline is learned, and later windows are scored."""
