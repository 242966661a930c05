"""Plants, priced from outside: search and bound see only other supply costs."""
