"""The stored file, and the answers and tables that follow from it."""
