"""What every receiver that sees only samples needs, whatever its standard."""
