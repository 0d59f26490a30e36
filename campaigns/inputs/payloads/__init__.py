"""Files for a broadcast to carry."""
