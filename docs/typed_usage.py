"""What a user's type checker must accept. `make lint` checks this file; it is not run."""

import wlp


def draw(instance: wlp.Instance, plan: wlp.Solution) -> str:
    return wlp.plots.plot_map(instance, plan).get_xlabel()
