"""Readers for the files that analysts bring: tables, masks, hop lists and campaign files."""
