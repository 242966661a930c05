"""The lower bound, and the lanes and prices that it hands to the search."""
