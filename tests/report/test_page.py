import html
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
from wlp.report.figures import money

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


DEAR = wlp.Instance(
    [9, 9, 9],
    [5e6, 2e6, 1],
    [2, 3],
    [[1e6 + 0.26, 2e6, 9e6]] * 2,
    warehouse_names=["<Old>", "New", "Far"],
    warehouse_coordinates=[[4e6, 5e6], [5e6, 6e6], [6e6, 5e6]],
    store_coordinates=[[4.5e6, 5e6], [5e6, 5.5e6]],
    penalty=[None, 3e6],
)
OLD, NEW = (wlp.Solution([(0, w, 2), (1, w, 3)]) for w in (0, 1))


@pytest.mark.parametrize(
    ("plan", "baseline", "sentence"),
    [
        (
            OLD,
            NEW,
            "saves $1,999,999 (16.7%) against the plan in use: it opens <Old>, and closes New",
        ),
        (
            NEW,
            OLD,
            "costs $1,999,999 more (20.0%) than the plan in use: it opens New, and closes <Old>",
        ),
        (NEW, NEW, "costs the same as the plan in use and keeps the same warehouses"),
        (
            wlp.Solution([(0, 1, 2)]),
            None,
            "costs $15,000,000 and opens New; it leaves a demand of 3 unmet",
        ),
    ],
)
def test_the_page_opens_with_one_sentence(tmp_path, plan, baseline, sentence):
    wlp.write_report(DEAR, plan, tmp_path / "r.html", baseline=baseline, currency="$")
    first = re.search("<p[^>]*>(.*?)</p>", (tmp_path / "r.html").read_text(), re.DOTALL)[1]
    assert html.unescape(re.sub("<[^>]*>", "", first)) == f"This plan {sentence}."


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [(1234.56, "€", "€1,235"), (-12.345001, "CHF", "-12.35\xa0CHF"), (2e-7, "", "0.0000002")],
)
def test_money_is_rounded_for_reading(amount, currency, text):
    assert money(amount, currency) == text


@pytest.mark.parametrize("plot", ["plot_costs", "plot_map"])
def test_no_axis_has_an_exponent(plot):
    ax = getattr(wlp.plots, plot)(DEAR, OLD, Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert ax.xaxis.get_offset_text().get_text() == ax.yaxis.get_offset_text().get_text() == ""
    assert any(label.get_text().endswith((",000,000", "M")) for label in ax.get_xticklabels())


def test_closed_sites_are_hollow():
    ax = wlp.plots.plot_map(DEAR, OLD, Figure().add_subplot())
    filled = {each.get_label(): each.get_facecolor()[:, 3].any() for each in ax.collections[1:]}
    assert filled == {"Closed warehouse": False, "Store": True, "Open warehouse": True}


@pytest.mark.parametrize(
    ("names", "sentence"),
    [
        (["A", "B", "C"], "opens A, B and C."),
        (["Paris, TX", "Paris", "Rome"], "opens Paris, TX; Paris; and Rome."),
        (["Salt and Pepper", "B", "C"], "opens “Salt and Pepper”, “B” and “C”."),
    ],
)
def test_names_stay_distinct_in_a_sentence_and_one_is_singular(tmp_path, names, sentence):
    instance = wlp.Instance([1] * 3, [1] * 3, [3], [[1] * 3], warehouse_names=names)
    wlp.write_report(instance, solve(instance), tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert sentence in page and "1 store with several" in page
    assert not re.search(r"\b1 \w+s\b", re.sub("<style>.*</style>", "", page, flags=re.DOTALL))


def test_a_page_lists_assumptions_without_flags(cli, tmp_path):
    flags = "--cost-per-distance", 2, "--report", tmp_path / "page.html", "--explain-seconds", 0
    flags += "--accept", "town", "--ignore-table", "plants", "--iterations", 500
    assert cli(DATA / "bakery", tmp_path / "plan.csv", *flags)[0] == 0
    page = (tmp_path / "page.html").read_text().partition("<h2>Assumptions")[2]
    assert 'Cost per distance<td class="text">2' in page and "same coordinates" not in page
    assert "--" not in page
