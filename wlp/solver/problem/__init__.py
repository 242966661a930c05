"""The problem as search and bound see it, with the budget and the incumbent of a run."""
