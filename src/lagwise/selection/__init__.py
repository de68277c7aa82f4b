"""Many models: seasons, differencing, the search and the weights."""
