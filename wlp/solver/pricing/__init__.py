"""Prices on what search and bound do not know: plants, promises, limits that overlap, scenarios."""
