"""Where a moving radio is, and when."""
