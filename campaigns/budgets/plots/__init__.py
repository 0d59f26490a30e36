"""The plots of `range`, `network` and `satlink`."""
