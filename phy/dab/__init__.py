"""DAB transmission mode I (ETSI EN 300 401)."""
