import numpy as np

import wlp
from support import workspace
from wlp.search.state.geography import tour


def test_a_tour_keeps_neighbours_together():
    places = np.random.default_rng(0).integers(0, 256, (500, 2))
    order = tour(places, np.arange(500))
    assert sorted(order) == list(range(500))
    assert abs(np.diff(places[order], axis=0)).sum() < abs(np.diff(places, axis=0)).sum() / 4


def test_the_stores_lie_along_the_tour_and_their_arcs_in_whole_cache_lines():
    space = workspace(wlp.generate_instance(60, 150, 1))
    firsts = np.arange(space.context.problem.stores) * space.graph.network.width
    assert (np.diff(np.argsort(space.graph.tour)[space.graph.network.heads[firsts]]) >= 0).all()
    assert np.array_equal(
        space.graph.candidates[space.graph.stores_of(firsts), 0], space.graph.network.heads[firsts]
    )
    assert (
        space.graph.network.heads.ctypes.data % 64
        == space.graph.network.costs.ctypes.data % 64
        == 0
    )


def test_centres_come_to_every_warehouse():
    sampler = workspace(wlp.generate_instance(30, 70, 1)).moves.sampler
    assert {sampler.next_centre(False) for _ in range(600)} == set(range(30))


def test_boxes_rise_after_cycles_short_of_capacity_and_come_down_again():
    space, tops = workspace(wlp.generate_instance(60, 150, 1)), []
    for ended_short in (False, True, False):
        for _ in range(30):
            space.boxes.learn(ended_short)
        space.make_elastic(space.graph.units.regret)
        tops.append(space.flow.state.boxes[1].tolist())
    assert tops[0] == tops[2] != tops[1]
    assert (np.array(tops[1]) >= tops[0]).all()
