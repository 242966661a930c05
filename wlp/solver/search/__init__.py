"""The tabu driver: every decision of the search. The kernels are in `wlpcore`."""
