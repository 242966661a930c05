"""Restarts: cycles, the elite pool, and path relinking."""
