"""One network for several scenarios."""
