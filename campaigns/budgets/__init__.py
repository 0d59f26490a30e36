"""The input files of `range`, `network` and `satlink`, and what is worked out from them."""
