import matplotlib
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


def test_a_users_tex_setting_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that any call of LaTeX fails
    network = wlp.generate_network(4, 20, 1)
    plan = solve(network, 300).solution
    with matplotlib.rc_context({"text.usetex": True}):
        wlp.write_report(network, plan, tmp_path / "page.html", trace=trace(20, 15))
        for plot in wlp.plots.plot_map, wlp.plots.plot_costs, wlp.plots.plot_utilisation:
            plot(network, plan, Figure().add_subplot()).figure.savefig(tmp_path / "plot.png")
    assert (tmp_path / "page.html").read_text().count("image/svg+xml") == 8
