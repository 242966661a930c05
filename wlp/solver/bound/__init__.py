"""The lower bound, and the arcs and prices that it hands to the search."""
