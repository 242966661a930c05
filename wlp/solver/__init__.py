"""All that solves. Below `compile` and `run`, nothing knows an `Instance`."""
