"""Choosing which points to simulate, and how long, to find the SIR that meets a criterion."""
