"""Risk zones and terrain shadows: their figures, plots and GIS files."""
