"""How likely a batch was to fail, from how near it came. This needs far fewer than counting."""
