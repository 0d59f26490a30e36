"""Reading files as text, archives, TOML and XML, within size limits."""
