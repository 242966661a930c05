"""Plans that give each store one supplier, and their moves, on the full cost matrix."""
