"""Where people live: a raster, places, or districts."""
