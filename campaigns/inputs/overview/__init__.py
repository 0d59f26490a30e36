"""A first look at any input file: what kind it is, its totals, and what to draw of it."""
