import numpy as np
import pytest
from matplotlib.figure import Figure

import wlp
from support import TOY, solve, written

NORDIC = [[16.506, 61.548], [11.405, 61.174], [16.905, 62.74], [14.332, 59.263]]


def placed(points, **options):
    stores = len(points) - 1
    return wlp.Instance(
        [9], [1], [1] * stores, [[1]] * stores,
        warehouse_coordinates=points[:1], store_coordinates=points[1:], **options,
    )  # fmt: skip


@pytest.mark.parametrize(
    ("points", "geographic", "said"),
    [
        (NORDIC, None, "look like longitude"),
        ([[40.7, -74.1], [34.1, -118.2], [41.9, -87.6]], None, "look like longitude"),
        ([[-118.2, 34.1], [151.2, -33.9], [2.3, 48.9]], None, "look like longitude"),
        (NORDIC, False, None),
        (NORDIC, True, None),
        ([[16, 61], [11, 61], [16, 62]], None, None),
        ([[3.5, 80.25], [71.5, 4.5], [45.1, 33.3]], None, None),
        ([*NORDIC, [0, 0]], True, "store 4 at 0, 0"),
        ([[0, 0], [5100, 700], [5200, 900], [5150, 800]], None, "warehouse 1 at 0, 0"),
        ([[0, 0], [10, 70], [90, 20], [50, 50]], None, None),
    ],
)
def test_doubtful_coordinates_are_refused_once_they_are_measured(points, geographic, said):
    instance = placed(points, geographic=geographic).replace(fixed_cost=[2])
    if said:
        with pytest.raises(wlp.InputError, match=said) as caught:
            instance.restrict(max_distance=10**6)
        instance = placed(points, geographic=geographic, accept=caught.value.doubts[0].key)
    assert instance.restrict(max_distance=10**6).rules.max_distance == 10**6


@pytest.mark.parametrize(
    ("point", "cause"), [([34, -118], "latitude of store 1"), ([400, 0], "longitude of store 1")]
)
def test_degrees_are_range_checked_everywhere(point, cause, tmp_path):
    with pytest.raises(wlp.InputError, match=cause):
        placed([[1, 1], point], geographic=True)
    text = f"{TOY.read_text()}WarehouseLonLat = {[[1, 1]] * 4}; StoreLonLat = {[point] * 10};"
    with pytest.raises(wlp.InputError, match=cause):
        wlp.read_instance(written(tmp_path / "toy.dzn", text))


def test_longitudes_may_run_from_0_to_360():
    assert placed([[179, 1], [190, 1]], geographic=True).store_coordinates[0, 0] == -170


def test_distances_and_the_map_cross_the_180th_meridian():
    fiji = placed([[179.5, -17], [-179.5, -17], [178, -18]], geographic=True)
    plan = solve(fiji.restrict(max_distance=200)).solution
    ax = wlp.plots.plot_map(fiji, plan, Figure().add_subplot())
    assert 170 < ax.get_xlim()[0] < 178 and 180.5 < ax.get_xlim()[1] < 190
    assert ax.xaxis.get_major_formatter()(180.5) == "-179.5"


def test_a_lane_round_the_back_of_a_world_map_is_drawn_the_short_way():
    world = placed([[170, 5], [-100, 5], [-20, 5], [50, 5], [120, 5]], geographic=True)
    ax = wlp.plots.plot_map(world, solve(world).solution, Figure().add_subplot())
    spans = [np.ptp(line[:, 0]) for line in ax.collections[0].get_segments()]
    assert sorted(spans) == [50, 90, 90, 120, 170, 170]
