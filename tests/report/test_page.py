import json
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest
from matplotlib.figure import Figure

import wlp
from support import CLASHING, DATA, TOY, changed, solve, written
from wlp import plots

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
NAMES = ["<b>&", "$\\oops$", "<script>document.title='x'</script>", "漢\x01{{ 7*7 }}"]
# Added to a copy of the page, to report what the browser made of it.
PROBE = """<script>onload = () => { document.body.textContent = encodeURIComponent(JSON.stringify([
  document.body.innerText, document.querySelectorAll('b, script').length,
  [...document.images].map(image => image.naturalWidth > 0)])) }</script>"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_browser_shows_names_as_text_and_every_picture(toy, tmp_path):
    points = {
        "warehouse_coordinates": [[w, w] for w in range(4)],
        "store_coordinates": [[s, 2] for s in range(10)],
    }
    instance, trace = changed(toy, warehouse_names=NAMES, **points), wlp.Trace()
    solution = solve(instance, progress=trace).solution
    wlp.write_report(instance, solution, tmp_path / "report.html", trace=trace, title="<b>title")
    page = (tmp_path / "report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:)', page)
    probed = written(tmp_path / "probed.html", re.sub(r"<meta http-equiv.*", "", page) + PROBE)
    command = [
        CHROMIUM, "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom", probed.as_uri(),
    ]  # fmt: skip
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    text, elements, pictures = json.loads(
        unquote(re.search("<body>(.*)</body>", dom, re.DOTALL)[1])
    )
    assert all(name in text for name in [*NAMES[:3], "{{ 7*7 }}", "<b>title", "6,757"])
    assert elements == 1  # the probe itself
    assert pictures == [True] * 4


def test_violations_are_listed_and_exit_1(cli, tmp_path):
    assert cli("report", TOY, written(tmp_path / "s", CLASHING), tmp_path / "r.html")[0] == 1
    assert "warehouse 4 supplies incompatible stores 2 and 7" in (tmp_path / "r.html").read_text()


def test_the_report_does_not_replace_its_inputs(cli, tmp_path):
    solution = written(tmp_path / "s", CLASHING)
    assert cli("report", TOY, solution, solution)[0] == 2
    assert solution.read_text() == CLASHING


def test_an_empty_plan_has_a_report(tmp_path):
    instance = wlp.Instance([1], [1], [0], [[1]])
    assert (
        wlp.write_report(instance, wlp.Solution([]), tmp_path / "r.html", trace=wlp.Trace()).cost
        == 0
    )


def test_plots_draw_the_solution_on_the_given_axes():
    instance = wlp.read_instance(DATA / "fableland", cost_per_distance=0.5)
    result = solve(instance)
    costs, utilisation, chart = Figure().subplots(3)
    assert plots.plot_costs(instance, result.solution, ax=costs) is costs
    assert [bar.get_width() for bar in costs.patches] == [result.opening_cost, result.supply_cost]
    plots.plot_utilisation(instance, result.solution, ax=utilisation)
    assert len(utilisation.patches) == len(set(result.solution.warehouses))
    plots.plot_map(instance, result.solution, ax=chart)
    assert len(chart.collections[0].get_segments()) == len(result.solution)
