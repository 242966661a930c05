"""Why each site is open or closed, and what its failure would cost."""
