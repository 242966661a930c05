"""The complete model as lines of an MPS or an LP file, so that it need not fit in memory."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError
from wlp.formats.text.rows import exact_number
from wlp.mip.model import Block, Rivalry, arc_limits, make_block
from wlp.solver.problem.problem import Problem

MAX_ROWS = 100_000_000

Term = tuple[float, str]  # a coefficient and a variable
Variable = tuple[str, float, int, int]  # name, cost, lower and upper bound


class SharedRow(NamedTuple):
    """A limit on the sum of variables of several warehouses."""

    name: str
    terms: list[Term]
    sign: str
    number: int


def _limit_rows(problem: Problem) -> Iterator[SharedRow]:
    for number, (members, least, most, title) in enumerate(problem.nesting.every, 1):
        opens: list[Term] = [(1, f"y_{w + 1}") for w in members]
        suffix = f"_{number}" if title else ""
        if most is not None:
            yield SharedRow(f"count{suffix}", opens, "<=", most)
        if least:
            yield SharedRow(f"least{suffix}", opens, ">=", least)


def _plant_rows(problem: Problem) -> Iterator[SharedRow]:
    if problem.plants is not None:
        for plant, room in enumerate(problem.plants.capacity.tolist()):
            fed = np.flatnonzero(np.isfinite(problem.plants.rates[:, plant])).tolist()
            if fed:
                flows: list[Term] = [(1, f"f_{plant + 1}_{w + 1}") for w in fed]
                yield SharedRow(f"plant_{plant + 1}", flows, "<=", room)


def _service_rows(problem: Problem) -> Iterator[SharedRow]:
    if problem.service is not None:
        usable = np.column_stack([arc_limits(problem, w) > 0 for w in range(problem.warehouses)])
        stores, warehouses = np.nonzero(usable & ~problem.service.is_late)
        arcs = np.column_stack([problem.store_ids[stores], warehouses, problem.demand[stores]])
        terms = [_arc(s, w, demand, problem.single_source) for s, w, demand in arcs.tolist()]
        yield SharedRow("service", terms, ">=", problem.total_demand - problem.service.most_late)


class Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._rivalry = problem, Rivalry(problem)
        rows = problem.warehouses * (problem.stores + len(self._rivalry.pairs))
        if rows > MAX_ROWS:
            raise InputError(
                f"the complete model has about {rows:,} rows, beyond the limit of {MAX_ROWS:,}"
            )
        self.shared_rows = [*_limit_rows(problem), *_plant_rows(problem), *_service_rows(problem)]

    def blocks(self) -> Iterator[Block]:
        """With stores in the instance's numbering."""
        for warehouse in range(self.problem.warehouses):
            most = arc_limits(self.problem, warehouse)
            block, ids = (
                make_block(self.problem, warehouse, most, self._rivalry),
                self.problem.store_ids,
            )
            yield replace(block, stores=ids[block.stores], switch_stores=ids[block.switch_stores])

    def variables(self) -> Iterator[Variable]:
        return itertools.chain.from_iterable(map(_variables, self.blocks()))


def _arc(store: int, warehouse: int, demand: int, single_source: bool) -> Term:
    """What the arc ships."""
    suffix = f"{store + 1}_{warehouse + 1}"
    return (demand, f"a_{suffix}") if single_source else (1, f"x_{suffix}")


def _arcs(block: Block) -> list[Term]:
    arcs = zip(block.stores.tolist(), block.most.tolist(), strict=True)
    return [_arc(store, block.warehouse, most, block.single_source) for store, most in arcs]


def _flows(block: Block) -> list[str]:
    plants = [] if block.plants is None else block.plants.tolist()
    return [f"f_{plant + 1}_{block.warehouse + 1}" for plant in plants]


def _variables(block: Block) -> Iterator[Variable]:
    site = block.warehouse + 1
    yield f"y_{site}", block.fixed_cost, int(block.must_open), int(block.may_open)
    for (units, name), cost, most in zip(
        _arcs(block), block.cost.tolist(), block.most.tolist(), strict=True
    ):
        yield name, cost * units, 0, int(most // units)
    for store in block.switch_stores.tolist():
        yield f"z_{store + 1}_{site}", 0, 0, 1
    for name, rate in zip(_flows(block), block.plant_rates.tolist(), strict=True):
        yield name, rate, 0, block.capacity


def _rows(block: Block) -> Iterator[tuple[str, list[Term]]]:
    """The block's own rows, each of which is at most 0."""
    site = block.warehouse + 1
    arcs, opened = _arcs(block), f"y_{site}"
    if arcs:
        yield f"capacity_{site}", [*arcs, (-block.capacity, opened)]
    if block.least_load:
        yield (
            f"throughput_{site}",
            [*((-units, x) for units, x in arcs), (block.least_load, opened)],
        )
    if arcs and block.plants is not None:
        yield f"inbound_{site}", [*arcs, *((-1, flow) for flow in _flows(block))]
    firsts = (block.switch_stores + 1).tolist()
    switches = [*(f"z_{store}_{site}" for store in firsts), opened]
    for arc, most, switch in zip(arcs, block.most.tolist(), block.switch.tolist(), strict=True):
        yield f"link{arc[1][1:]}", [arc, (-most, switches[switch])]
    for start, end in itertools.pairwise([0, *block.row_ends.tolist()]):
        row = block.row_switches[start:end].tolist()
        terms: list[Term] = [*((1, switches[switch]) for switch in row), (-1, opened)]
        yield f"conflict_{firsts[row[0]]}_{firsts[row[-1]]}_{site}", terms


def mps_lines(model: Model) -> Iterator[str]:
    demand = dict(zip(model.problem.store_ids.tolist(), model.problem.demand.tolist(), strict=True))
    yield from ("NAME wlp", "ROWS", " N cost")
    yield from (f" E demand_{store + 1}" for store in demand)
    yield from (f" L {name}" for block in model.blocks() for name, _ in _rows(block))
    shared = defaultdict(list)
    for name, terms, sign, _ in model.shared_rows:
        yield f" {'L' if sign == '<=' else 'G'} {name}"
        for coefficient, variable in terms:
            shared[variable].append(f"{name} {coefficient}")
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    for block in model.blocks():
        entries = defaultdict(list)
        for store, (units, variable) in zip(block.stores.tolist(), _arcs(block), strict=True):
            entries[variable].append(f"demand_{store + 1} {units}")
        for row, terms in _rows(block):
            for coefficient, variable in terms:
                entries[variable].append(f"{row} {coefficient}")
        for variable, cost, _, _ in _variables(block):
            yield f" {variable} cost {exact_number(cost)}"
            yield from (f" {variable} {entry}" for entry in shared.pop(variable, []))
            yield from (f" {variable} {entry}" for entry in entries[variable])
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" rhs demand_{store + 1} {amount}" for store, amount in demand.items())
    yield from (f" rhs {name} {number}" for name, _, _, number in model.shared_rows)
    yield "BOUNDS"
    for variable, _, lower, upper in model.variables():
        yield f" {'FX' if lower == upper else 'UP'} bound {variable} {upper}"
    yield "ENDATA"


def lp_lines(model: Model) -> Iterator[str]:
    problem = model.problem
    yield from ("Minimize", " cost:")
    yield from _sum((cost, variable) for variable, cost, _, _ in model.variables())
    yield "Subject To"
    usable = np.column_stack([arc_limits(problem, w) > 0 for w in range(problem.warehouses)])
    stores, demand = problem.store_ids.tolist(), problem.demand.tolist()
    for store, amount, row in zip(stores, demand, usable, strict=True):
        suppliers = np.flatnonzero(row).tolist()
        terms = [_arc(store, w, amount, problem.single_source) for w in suppliers]
        yield from (f" demand_{store + 1}:", *_sum(terms or [(0, "y_1")]), f"  = {amount}")
    for name, terms in itertools.chain.from_iterable(map(_rows, model.blocks())):
        yield from (f" {name}:", *_sum(terms), "  <= 0")
    for name, terms, sign, number in model.shared_rows:
        yield from (f" {name}:", *_sum(terms or [(0, "y_1")]), f"  {sign} {number}")
    yield "Bounds"
    yield from (f" {lower} <= {name} <= {upper}" for name, _, lower, upper in model.variables())
    yield "General"
    yield from (f" {name}" for name, *_ in model.variables())
    yield "End"


def _sum(terms: Iterable[Term]) -> Iterator[str]:
    """A few terms to a line, since readers limit its length."""
    texts = (f"{'-' if c < 0 else '+'} {exact_number(abs(c))} {variable}" for c, variable in terms)
    while line := " ".join(itertools.islice(texts, 5)):
        yield f"  {line}"
