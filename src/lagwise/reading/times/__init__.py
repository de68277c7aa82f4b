"""From cells to times, and from times to a calendar."""
