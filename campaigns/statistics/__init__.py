"""Error counts, and the intervals, measures and thresholds that follow from them."""
