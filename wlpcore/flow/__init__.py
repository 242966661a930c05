"""The priced flow on the candidate lists, and its repair by shortest paths."""
