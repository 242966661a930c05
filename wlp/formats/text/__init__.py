"""Tokens and long runs of numbers, for every format that is not a table."""
