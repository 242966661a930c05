"""MiniZinc's data files, in their own syntax and as JSON."""
