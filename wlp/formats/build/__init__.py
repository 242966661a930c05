"""The third stage: from the tables that were located to an instance."""
