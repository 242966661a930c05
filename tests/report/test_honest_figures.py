"""What is handed on claims only what is known, and shows only what shaped it."""

import csv
import dataclasses
import html
import json
import math
import re
import zipfile

import openpyxl
import pytest

import wlp
from support import solve, written

pytestmark = pytest.mark.filterwarnings("ignore::wlp.InputWarning")
TABLES = {
    "warehouses.csv": "name,capacity,fixed_cost\nNorth,10,5\nSouth,10,6\n",
    "stores.csv": "name,demand\nAsh,4\nElm,5\n",
    "costs.csv": "store,North,South\nAsh,1,9\nElm,2,\n",
}


def words_of(path):
    body = path.read_text().split("<body>")[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.fixture
def tables(tmp_path):
    (folder := tmp_path / "tables").mkdir()
    for name, text in TABLES.items():
        written(folder / name, text)
    return folder


def test_pages_and_workbooks_quote_nothing_that_was_not_used(cli, tables, tmp_path):
    written(tables / "stores.csv", "name,demand,secret heading\nAsh,4,secret rebate 12%\nElm,5,\n")
    written(tables / "costs.csv", TABLES["costs.csv"] + "secret shop,1,1\n")
    for name in "secret salaries.csv", "secret merger.csv":
        written(tables / name, "who,what\nus,them\n")
    flags = "--ignore-unknown", "--ignore-table", "secret merger"
    plan, page = tmp_path / "plan.xlsx", tmp_path / "page.html"
    assert cli(tables, plan, "--report", page, *flags)[0] == 0
    for extension in "xlsx", "html":
        assert cli("explain", tables, plan, tmp_path / f"why.{extension}", *flags)[0] == 0
        assert cli("sweep", tables, tmp_path / f"s.{extension}", "--open-count=1", *flags)[0] == 0
    texts = [path.read_text() for path in tmp_path.glob("*.html")]
    for path in tmp_path.glob("*.xlsx"):
        with zipfile.ZipFile(path) as book:
            texts.append(b"".join(map(book.read, book.namelist())).decode())
    assert len(texts) == 6
    assert all("1 of 4 lanes have no cost" in text and "secret" not in text for text in texts)


@pytest.mark.parametrize(
    ("today", "flags", "cause"),
    [
        ("store,warehouse\nAsh,South\n", [], "what 1 store needs (Elm gets 0 of 5)"),
        ("store,warehouse,quantity\nAsh,South,9\nElm,North,5\n", [], "(Ash gets 9 of 4)"),
        ("store,warehouse\nAsh,South\nElm,South\n", [], "1 lane without a cost (South to Elm)"),
        (
            "store,warehouse\nAsh,South\nElm,Gone\n",
            ["--ignore-unknown", "--penalty", 1000],
            "warehouses that the data lack",
        ),
    ],
)
def test_a_baseline_that_cannot_be_costed_gives_no_saving(
    cli, tables, tmp_path, today, flags, cause
):
    flags = "--baseline", written(tmp_path / "today.csv", today), *flags
    plan, page = tmp_path / "plan.xlsx", tmp_path / "page.html"
    summary = json.loads(cli(tables, plan, "--json", "--report", page, *flags)[1])
    assert summary["saving"] is None and cause in summary["why_no_saving"]
    assert "This plan costs 19 and opens North" in words_of(page)
    comparison = {row[0]: row[1:] for row in openpyxl.load_workbook(plan)["comparison"].values}
    assert comparison["Cost"] == (None, 19, None) and cause in comparison["Why no saving"][0]
    sweep = ["sweep", tables, tmp_path / "s.csv", "--max-new", "0-1", *flags]
    printed = [cli(tables, plan, *flags)[1], cli(*sweep)[1]]
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert "saving" not in rows[-1] and cause in rows[-1]["why_no_saving"]
    cli(*sweep[:2], tmp_path / "s.html", *sweep[3:])
    for text in *printed, words_of(page), words_of(tmp_path / "s.html"):
        assert cause in text and not re.search(r"[Ss]aving(:| on| \d)|saves|Extra cost \d", text)


def test_a_baseline_over_capacity_is_still_costed(cli, tables, tmp_path):
    today = written(tmp_path / "today.csv", "store,warehouse\nAsh,North\nElm,North\n")
    out = cli(tables, tmp_path / "plan.csv", "--baseline", today, "--set-capacity", 5)[1]
    assert "Saving on the plan in use: -38 " in out and "that plan breaks the rules" in out


def test_a_failure_that_leaves_demand_unmet_is_no_saving(tables, tmp_path):
    instance = wlp.read_instance(tables)
    wlp.write_explanation(found := wlp.explain(instance, solve(instance)), tmp_path / "why.html")
    assert (found[0].failure_unmet, found[0].failure_unpriced) == (9, 9)
    assert "Change North 9 not comparable" in words_of(tmp_path / "why.html")
    priced = instance.replace(penalty=100)
    wlp.write_explanation(wlp.explain(priced, solve(priced)), tmp_path / "why.html")
    assert "Change North 9 900 +881 " in words_of(tmp_path / "why.html")


def test_a_page_claims_only_what_was_settled(toy, tmp_path):
    def page_of(*rows):
        explanation = dataclasses.replace(found, reversals=rows)
        wlp.write_explanation(explanation, tmp_path / "why.html")
        return words_of(tmp_path / "why.html")

    found = wlp.explain(toy, solve(toy))
    unreached = [wlp.Reversal(row.warehouse, row.is_open, "not reached", None, 0) for row in found]
    text = page_of(found[0], *unreached[1:])
    assert "the time settled 1 of 4 decisions" in text and "No other choice" not in text
    assert "The time reached 1 of 2 open warehouses" in text
    unproven = wlp.Reversal(0, True, "unproven", 7, 0, (), (), 7000, 0, "unproven")
    text = page_of(unproven, *unreached[1:])
    assert text.count("+7 (") == text.count("at most +7 (") == 3
    assert "at most 7,000 at most +243" in text
    far = [dataclasses.replace(row, extra_cost_bound=5000) for row in unreached]
    assert "No other choice of sites comes near" in page_of(*far)


def test_failures_are_answered_before_reversals():
    network = wlp.generate_network(30, 120, 1, open_warehouses=4)
    plan = solve(network, 10**6)
    opened = len(plan.open_warehouses)
    found = wlp.explain(network, plan, 600, progress=lambda _, runs: runs >= opened)
    assert sum(row.failure_cost is not None for row in found) == opened > 2


def test_the_warehouses_supply_costs_add_up_to_the_total():
    plants = wlp.Plants([[1, 5], [7, 2]], [6, math.inf], [10, 20])
    instance = wlp.Instance([7, 7], [0, 0], [7, 3], [[1, 9], [9, 1]], plants=plants)
    run = solve(instance)
    assert wlp.warehouse_table(instance, run)["supply_cost"] == [7 + 6 * 11 + 25, 3 + 3 * 22]
    assert run.supply_cost == 98 + 69


def test_service_shares_are_subtracted_before_they_are_rounded(tmp_path):
    lengths = [[0, 0], [9, 0], [9, 9]]
    instance = wlp.Instance([10**4] * 2, [0, 0], [5004, 2, 4994], lengths, distances=lengths)
    instance = instance.restrict(service_distance=1)
    today = wlp.Solution([(0, 0, 5004), (1, 0, 2), (2, 0, 4994)])
    wlp.write_report(instance, solve(instance), tmp_path / "p.html", baseline=today, explanation=0)
    assert "in % 50.04 50.06 +0.02 " in words_of(tmp_path / "p.html")


def test_a_map_with_coasts_credits_them(tmp_path):
    points = {"warehouse_coordinates": [[0, 51]], "store_coordinates": [[2, 49]]}
    for geographic in True, False:
        instance = wlp.Instance([1], [1], [1], [[1]], geographic=geographic, **points)
        wlp.write_report(instance, solve(instance), tmp_path / "p.html", explanation=0)
        assert ("GSHHG" in words_of(tmp_path / "p.html")) == geographic
