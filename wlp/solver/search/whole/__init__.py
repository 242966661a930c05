"""The search on whole stores, each of which has one supplier."""
