"""How likely a batch was to fail, from how near it came.

This needs far fewer batches than counting failures does.
"""
