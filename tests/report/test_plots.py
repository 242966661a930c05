import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import wlp
from support import solve


def trace(*costs):
    made = wlp.Trace()
    for second, cost in enumerate(costs):
        made(wlp.Progress(second, second, cost, min(costs) - 10, None))
    return made


@pytest.mark.parametrize("second", [(900, 800), (500,)])
def test_two_runs_share_their_axes(second):
    ax = wlp.plots.plot_convergence(trace(200, 100), Figure().add_subplot())
    wlp.plots.plot_convergence(trace(*second), ax)
    assert ax.get_ylim()[0] < 100 and ax.get_ylim()[1] >= second[0]
    assert (len(ax.lines), len(ax.get_legend().texts)) == (4, 2)


def test_several_traces_are_named_in_the_legend_as_given():
    runs = {"_short": trace(200, 100), "$5 and $6": trace(900, 800)}
    for given, names in ((runs, [*runs]), ([*runs.values()], ["Run 1", "Run 2"])):
        ax = wlp.plots.plot_convergence(given, Figure().add_subplot())
        assert [text.get_text() for text in ax.get_legend().texts] == [*names, "Lower bounds"]
        assert [line.get_ydata()[-1] for line in ax.lines] == [100, 90, 800, 790]
        assert ax.lines[0].get_color() != ax.lines[2].get_color()
        assert ax.get_ylim()[0] < 100 and ax.get_ylim()[1] > 900


def test_a_users_tex_setting_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that any call of LaTeX fails
    network = wlp.generate_network(4, 20, 1)
    plan = solve(network, 300).solution
    with matplotlib.rc_context({"text.usetex": True}):
        wlp.write_report(network, plan, tmp_path / "page.html", trace=trace(20, 15))
        for plot in wlp.plots.plot_map, wlp.plots.plot_costs, wlp.plots.plot_utilisation:
            plot(network, plan, Figure().add_subplot()).figure.savefig(tmp_path / "plot.png")
    assert (tmp_path / "page.html").read_text().count("image/svg+xml") == 8


def crowded_globe():
    points = [[4 + 0.05 * (n % 3), 52 + 0.05 * (n // 3)] for n in range(6)] + [[-4, 48], [10, 55]]
    names = [f"Depot number {n}" for n in range(8)]
    places = {"warehouse_coordinates": points, "store_coordinates": points, "geographic": True}
    return wlp.Instance([1] * 8, [1] * 8, [1] * 8, [[1] * 8] * 8, warehouse_names=names, **places)


def test_a_narrow_map_keeps_its_labels_marks_changes_and_has_coasts():
    instance, ax = crowded_globe(), Figure((4.2, 5), layout="constrained").add_subplot()
    plan, baseline = (wlp.Solution([(n, n, 1) for n in each]) for each in (range(7), range(1, 8)))
    wlp.plots.plot_map(instance, plan, ax, baseline=baseline)
    assert set(instance.warehouse_names[:7]) == {text.get_text() for text in ax.texts}
    drawn = {each.get_label(): each for each in ax.collections}
    marked = [drawn[label].get_offsets().tolist() for label in ("Opens", "Closes")]
    assert marked == [[[4, 52]], [[10, 55]]]
    coasts = np.concatenate(ax.collections[-2].get_segments())
    assert np.hypot(*(coasts - [1.85, 50.97]).T).min() < 0.2  # Calais


def test_service_is_drawn_by_distance():
    instance = wlp.Instance([9], [1], [3, 1], [[1], [1]], distances=[[7], [2]])
    ax = wlp.plots.plot_service(
        instance, wlp.Solution([(0, 0, 3), (1, 0, 1)]), Figure().add_subplot()
    )
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [2, 0.25], [7, 1]]


def test_the_mean_over_seeds_is_drawn_as_a_gap():
    runs = {"a": [trace(300, 200, 100), trace(100, 100)], "b": trace(60, 50)}
    ax = Figure().add_subplot()
    wlp.plots.plot_convergence(runs, ax, reference={"a": 100, "b": 40}, bounds=False)
    assert [line.get_ydata().tolist() for line in ax.lines[:2]] == [[100, 50, 0], [50, 25]]
    assert (ax.get_yscale(), len(ax.get_legend().texts)) == ("symlog", 2)
    with pytest.raises(wlp.InputError, match="no cost for 'b'"):
        wlp.plots.plot_convergence(runs, ax, reference={"a": 100})
