"""Instances, rules, solutions and results, and the validator."""
