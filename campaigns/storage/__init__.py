"""Safe writing and strict JSON."""
