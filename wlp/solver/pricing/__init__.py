"""Prices on the capacity of the plants, which make a problem of two stages one of one."""
