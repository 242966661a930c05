"""Plots of plans, runs and sweeps. Each draws on `ax`, or on a new figure, and returns the axes.

Needs the `plot` extra.
"""

from wlp.report.map import plot_map
from wlp.report.plots import plot_convergence, plot_costs, plot_sweep, plot_utilisation

__all__ = ["plot_convergence", "plot_costs", "plot_map", "plot_sweep", "plot_utilisation"]
