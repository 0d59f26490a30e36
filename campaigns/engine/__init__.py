"""Which batches to run, and where."""
