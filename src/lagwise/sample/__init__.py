"""What data show, with no model: correlograms, the periodogram, and unit-root and seasonality tests."""
