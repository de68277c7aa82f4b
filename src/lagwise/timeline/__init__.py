"""The one time axis: infer a calendar, place values on it, align a table to it, extend it."""
