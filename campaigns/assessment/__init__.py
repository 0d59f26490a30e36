"""A case becomes distances, people and conditions."""
