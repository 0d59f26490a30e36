"""Safe writing, strict JSON and helper processes."""
