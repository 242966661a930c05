"""The page that explains a solution, and its plots."""
