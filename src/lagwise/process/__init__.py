"""What a model implies, with no data: autocovariances, closed forms and symbolic formulas."""
