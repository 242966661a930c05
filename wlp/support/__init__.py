"""Helpers that know nothing of the problem."""
