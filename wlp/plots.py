"""Plots of plans, runs and sweeps. Each draws on `ax`, or on a new figure, and returns the axes.

Needs the `plot` extra.
"""

from wlp.report.convergence import plot_convergence
from wlp.report.map import plot_map
from wlp.report.plots import plot_costs, plot_service, plot_utilisation
from wlp.report.sweep_plot import plot_sweep

__all__ = [
    "plot_convergence",
    "plot_costs",
    "plot_map",
    "plot_service",
    "plot_sweep",
    "plot_utilisation",
]
