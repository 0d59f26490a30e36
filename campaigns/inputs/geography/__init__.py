"""Areas from the user's files, and the coasts and borders on a map."""
