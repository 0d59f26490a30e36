"""Sample files for measuring a real receiver on a cabled bench."""
