"""Tenure and aspiration, for both searches."""
