import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wlp.solver.bound.partition import Ties, partition


def ties(firsts, seconds, weights):
    return Ties(np.append(firsts, seconds), np.append(seconds, firsts), np.tile(weights, 2))


def test_a_chain_is_cut_at_its_weakest_link_that_leaves_it_balanced():
    line, weights = np.arange(40), np.full(39, 10.0)
    weights[2], weights[21] = 0, 1
    groups = partition(ties(line[:-1], line[1:], weights), line[:, None] * 1.0, np.ones(40), 2)
    assert sorted(group.tolist() for group in groups) == [[*range(22)], [*range(22, 40)]]


@given(st.integers(1, 30), st.integers(1, 40), st.integers(0, 60), st.integers(0, 2**32))
def test_every_warehouse_is_in_exactly_one_group(warehouses, count, edges, seed):
    rng = np.random.default_rng(seed)
    graph = ties(*rng.integers(warehouses, size=(2, edges)), rng.random(edges))
    position, size = rng.integers(3, size=(warehouses, 2)) * 1.0, rng.random(warehouses) + 0.01
    groups = partition(graph, position, size, count)
    assert sorted(np.concatenate(groups)) == [*range(warehouses)]
    assert all(map(len, groups)) and len(groups) <= count
