"""The second stage: finding the tables and their columns, with an account of what is left."""
