"""What the search and the bound share during one run."""
