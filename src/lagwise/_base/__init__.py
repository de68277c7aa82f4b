"""What every layer shares: errors, argument checks, series input, time axes and safe output."""
