"""Drawing, estimating, evaluating and committing moves."""
