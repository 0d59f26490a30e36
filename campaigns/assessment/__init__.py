"""The assessment of a case, which turns it into distances, people affected and conditions."""
