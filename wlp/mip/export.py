"""The complete model as an MPS or LP file, streamed so that it need not fit in memory."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from wlp.errors import InputError, note
from wlp.formats.decode.source import PathLike
from wlp.formats.extensions import extension
from wlp.formats.text.rows import exact_number
from wlp.formats.write.output import Output
from wlp.mip.dummies import with_dummies
from wlp.mip.model import Block, Rivalry, arc_limits, make_block
from wlp.model.inbound import plant_room
from wlp.model.instance import Instance
from wlp.problem.surcharges import surcharged
from wlp.problem.whole_units import in_whole_units
from wlp.support.arguments import check_type

MAX_ROWS = 100_000_000
INTEGRALITY_TOLERANCE = 1e-5  # the loosest default among the common solvers
LINES_AT_ONCE = 10_000

Term = tuple[float, str]  # a coefficient and a variable
Variable = tuple[str, float, int, int]  # name, cost, lower and upper bound


def export_model(instance: Instance, path: PathLike) -> None:
    """Write the model as free MPS or CPLEX LP, by the path's ending.

    `x_S_W` is what warehouse W ships to store S, and `y_W` says that it is open; both 1-based.
    Under single sourcing, a binary `a_S_W` for the store's whole demand stands in its place.
    `f_P_W` is what plant P ships to W.

    Args:
        instance: The problem, with any locks and rules.
        path: A name that ends in .mps or .lp, and then perhaps in .gz.
    """
    check_type(instance, Instance, "instance")
    suffix = extension(path)
    if suffix not in (".mps", ".lp"):
        raise InputError(f"{path}: expected a name that ends in .mps or .lp")
    if instance.decimals and not instance.rules.single_source:
        note(f"the model counts goods in units of {10.0**-instance.decimals:.{instance.decimals}f}")
    real, instance = instance.num_warehouses, in_whole_units(with_dummies(surcharged(instance)))
    if instance.num_warehouses > real:
        note(f"in the model, warehouses beyond number {real} are dummies for the unmet demand")
    model = _Model(instance)
    largest = int(min(instance.demand.max(), instance.capacity.max()))
    if largest * INTEGRALITY_TOLERANCE >= 1:
        note(
            f"with lanes of up to {largest:,} units, a solver's integrality tolerance can let "
            f"goods through a closed warehouse; set it below {1 / largest:.0e}, or use a larger "
            "unit, and check the result with wlp validate"
        )
    lines = _mps(model) if suffix == ".mps" else _lp(model)
    batches = iter(lambda: list(itertools.islice(lines, LINES_AT_ONCE)), [])
    Output(path).write("".join(f"{line}\n" for line in batch).encode() for batch in batches)


class SharedRow(NamedTuple):
    """A limit on the sum of variables of several warehouses."""

    name: str
    variables: list[str]
    sign: str
    number: int


def _limit_rows(instance: Instance) -> Iterator[SharedRow]:
    for number, (members, least, most, title) in enumerate(instance._nesting().sets, 1):
        opens, suffix = [f"y_{w + 1}" for w in members], f"_{number}" if title else ""
        if most is not None:
            yield SharedRow(f"count{suffix}", opens, "<=", most)
        if least:
            yield SharedRow(f"least{suffix}", opens, ">=", least)


def _plant_rows(instance: Instance) -> Iterator[SharedRow]:
    if instance.plants is not None:
        for plant, room in enumerate(plant_room(instance).tolist()):
            fed = np.flatnonzero(np.isfinite(instance.plants.inbound_cost[:, plant])).tolist()
            if fed:
                flows = [f"f_{plant + 1}_{w + 1}" for w in fed]
                yield SharedRow(f"plant_{plant + 1}", flows, "<=", room)


class _Model:
    def __init__(self, instance: Instance) -> None:
        self.instance, self._rivalry = instance, Rivalry(instance)
        self.shared_rows = [*_limit_rows(instance), *_plant_rows(instance)]
        rows = instance.num_warehouses * (instance.num_stores + len(self._rivalry.pairs))
        if rows > MAX_ROWS:
            raise InputError(
                f"the complete model has about {rows:,} rows, beyond the limit of {MAX_ROWS:,}"
            )

    def blocks(self) -> Iterator[Block]:
        for warehouse in range(self.instance.num_warehouses):
            most = arc_limits(self.instance, warehouse)
            yield make_block(self.instance, warehouse, most, self._rivalry)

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


def _mps(model: _Model) -> Iterator[str]:
    demand = model.instance.demand.tolist()
    yield from ("NAME wlp", "ROWS", " N cost")
    yield from (f" E demand_{store + 1}" for store in range(len(demand)))
    yield from (f" L {name}" for block in model.blocks() for name, _ in _rows(block))
    shared = defaultdict(list)
    for name, variables, sign, _ in model.shared_rows:
        yield f" {'L' if sign == '<=' else 'G'} {name}"
        for variable in variables:
            shared[variable].append(f"{name} 1")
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
    yield from (f" rhs demand_{store + 1} {amount}" for store, amount in enumerate(demand))
    yield from (f" rhs {name} {number}" for name, _, _, number in model.shared_rows)
    yield "BOUNDS"
    for variable, _, lower, upper in model.variables():
        yield f" {'FX' if lower == upper else 'UP'} bound {variable} {upper}"
    yield "ENDATA"


def _lp(model: _Model) -> Iterator[str]:
    instance = model.instance
    yield from ("Minimize", " cost:")
    yield from _sum((cost, variable) for variable, cost, _, _ in model.variables())
    yield "Subject To"
    usable = np.column_stack([arc_limits(instance, w) > 0 for w in range(instance.num_warehouses)])
    for store, amount in enumerate(instance.demand.tolist()):
        suppliers = np.flatnonzero(usable[store]).tolist()
        terms = [_arc(store, w, amount, instance.rules.single_source) for w in suppliers]
        yield from (f" demand_{store + 1}:", *_sum(terms or [(0, "y_1")]), f"  = {amount}")
    for name, terms in itertools.chain.from_iterable(map(_rows, model.blocks())):
        yield from (f" {name}:", *_sum(terms), "  <= 0")
    for name, variables, sign, number in model.shared_rows:
        yield from (f" {name}:", *_sum((1, each) for each in variables), f"  {sign} {number}")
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
