"""Plans in files and frames."""
