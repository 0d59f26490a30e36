"""A campaign file becomes cases, each with the physics of its curves."""
