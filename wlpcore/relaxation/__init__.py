"""The Lagrangian relaxation, and the greedy plan."""
