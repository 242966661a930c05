import wlp
from support import workspace


def test_arcs_lie_in_whole_cache_lines():
    network = workspace(wlp.generate_instance(60, 150, 1)).graph.network
    assert network.heads.ctypes.data % 64 == network.costs.ctypes.data % 64 == 0


def test_centres_come_to_every_warehouse():
    sampler = workspace(wlp.generate_instance(30, 70, 1)).moves.sampler
    assert {sampler.next_centre(False) for _ in range(600)} == set(range(30))
