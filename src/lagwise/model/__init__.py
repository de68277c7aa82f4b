"""Where models meet data: fitting, checks, selection and forecasts."""
