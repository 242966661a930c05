import numpy as np

import wlp
from wlp.model.distance import distances


def test_few_sites_among_many_soon_have_a_close_bound():
    points = np.random.default_rng(1).random((2000, 2))
    cost, ones = distances(points, points, geographic=False), np.ones(2000)
    instance = wlp.Instance(ones * np.inf, ones * 0, ones, cost).restrict(max_open=5)
    result = wlp.solve(instance, 2, iterations=10**6, progress=lambda each: each.lower_bound > 0)
    assert result.gap < 0.2
