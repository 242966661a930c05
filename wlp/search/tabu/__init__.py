"""Tabu walks: tenure, aspiration and episodes."""
