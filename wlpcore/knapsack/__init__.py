"""A warehouse's most profitable load."""
