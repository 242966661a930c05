"""Benchmark campaigns: many runs, kept in a folder and summarised."""
