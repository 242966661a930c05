"""The ablation's instances, by family. Each has the work limit of its runs, in `seconds`."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

import choices
import field
import promises
import wlp
from drawn_shapes import draw
from harness import DATA, EXTERNAL, LOOK_ALIKES, ROOT


class Case(NamedTuple):
    family: str
    name: str
    seconds: float
    load: Callable[[], wlp.Instance]
    threads: int = 1


def remote_towns(seed: int) -> wlp.Instance:
    """Places in clusters and a few remote ones, with a service radius."""
    rng = np.random.default_rng([25, seed])
    count, towns = rng.choice([400, 800, 1500]), rng.uniform(0, 1000, (rng.integers(8, 30), 2))
    points = towns[rng.integers(len(towns), size=count)] + rng.normal(0, 35, (count, 2))
    points[: count // 20] = rng.uniform(0, 1000, (count // 20, 2))
    demand = np.ceil(rng.lognormal(3.5, 1, count))
    capacity = np.full(count, rng.choice([math.inf, demand.sum() // 15]))
    fixed_cost = (rng.choice([20_000, 100_000]) * rng.uniform(0.8, 1.25, count)).round()
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    instance = wlp.Instance(capacity, fixed_cost, demand, lengths, distances=lengths)
    return instance.restrict(max_distance=rng.choice([70, 90, 130]))


def tiny_instance(seed: int) -> wlp.Instance:
    """Up to 8 x 15, every other one near that size, with very unequal capacities."""
    rng = np.random.default_rng(seed)
    warehouses, stores = rng.integers((1, 1) if seed % 2 else (5, 11), (9, 16))
    demand = rng.integers(1, rng.choice([5, 100, 3000]), stores)
    sizes = np.exp(rng.uniform(0, rng.choice([0.3, 2, 6]), warehouses))
    total = demand.sum() * rng.choice([1, 1.02, 1.1, 1.3, 2, 4])
    cost = rng.integers(0, rng.choice([3, 100, 100_000]), (stores, warehouses)).astype(float)
    cost[rng.random(cost.shape) < rng.choice([0, 0, 0, 0.25])] = np.inf
    density = rng.choice([0.1, 0.2, 0.3, 0.4, 0.4])
    return wlp.Instance(
        np.ceil(sizes / sizes.sum() * total),
        rng.integers(0, rng.choice([1, 500, 100_000]), warehouses),
        demand,
        cost,
        np.argwhere(np.triu(rng.random((stores, stores)) < density, 1)),
    )


def _stored(path: object, reading: dict | None = None, **rules: object) -> wlp.Instance:
    return wlp.read_instance(path, **reading or {}).restrict(**rules)


def _files(family: str, seconds: float, folder: object, names: str, **options: object) -> list:
    return [
        Case(family, name, seconds, partial(_stored, folder / name, **options))
        for name in names.split()
    ]


def _fields(family: str, seconds: float, names: str) -> list[Case]:
    """A name is a file's, perhaps with one of its row's parameters after a colon."""
    known = {row["file"]: row for row in field.rows()}
    for row in field.rows():
        known |= {f"{row['file']}:{each}": row for each in row["parameters"].split(";")}
    return [Case(family, name, seconds, partial(field.load, known[name])) for name in names.split()]


def _look_alike() -> wlp.Instance:
    warehouses, stores, seed, density, level = LOOK_ALIKES[0]
    return wlp.generate_instance(
        warehouses, stores, seed, conflict_density=density, fixed_cost_level=level
    )


def _conflicts(ratio: float, density: float) -> Case:
    load = partial(
        wlp.generate_instance, 200, 500, 5, conflict_density=density, capacity_ratio=ratio
    )
    return Case("conflicts", f"ratio {ratio}, density {density}", 2, load)


def _one_size(seed: int) -> wlp.Instance:
    """Warehouses are dear and of one size, and the last that opens is mostly idle."""
    base = wlp.generate_instance(80, 200, seed, conflict_density=0, fixed_cost_level=10)
    capacity = np.full(80, int(base.demand.sum() / (10.3 * seed)))
    return base.replace(capacity=capacity, fixed_cost=np.full(80, base.fixed_cost.max()))


def _ranked_alike(towns: int) -> wlp.Instance:
    """All stores of a town have the same costs."""
    base = wlp.generate_instance(300, 780, 1)
    return base.replace(supply_cost=base.supply_cost[np.arange(base.num_stores) % towns])


def _planted(warehouses: int, density: float) -> wlp.Instance:
    """One plan fills every warehouse exactly, and half the stores must be split."""
    rng, stores = np.random.default_rng([25, warehouses]), 6 * warehouses
    shipped = np.zeros((stores, warehouses), int)
    shipped[np.arange(stores), np.arange(stores) % warehouses] = rng.integers(5, 60, stores)
    shipped[np.arange(stores // 2), rng.integers(warehouses, size=stores // 2)] += 20
    pairs = np.triu((rng.random((stores, stores)) < density) & (shipped @ shipped.T == 0))
    cost, fixed_cost = rng.integers(1, 100, shipped.shape), [100] * warehouses
    return wlp.Instance(shipped.sum(0), fixed_cost, shipped.sum(1), cost, np.argwhere(pairs))


def _all_rivals(stores: int) -> wlp.Instance:
    """Each store needs two warehouses of its own, and all rank them alike."""
    warehouses, pairs = 2 * stores + 2, np.transpose(np.triu_indices(stores, 1))
    cost = np.tile(np.arange(warehouses), (stores, 1))
    return wlp.Instance([3] * warehouses, [1] * warehouses, [4] * stores, cost, pairs)


def _plants(seed: int, single_source: bool, *size: int) -> wlp.Instance:
    return choices.draw("binding plants", seed, *size).restrict(single_source=single_source)


def _scarce_plants(seed: int) -> wlp.Instance:
    """They can make 90% of the demand. Even seeds have a single source."""
    plain = choices.network(60, 1000, seed).replace(penalty=2000)
    instance = choices.with_plants(plain, np.random.default_rng(seed), 6, 0.9)
    return instance.restrict(single_source=seed % 2 == 0)


def _few_inbound_lanes(seed: int) -> wlp.Instance:
    """Each warehouse has two plants, with 2% to spare. Stores have one source, or else rivals."""
    rivalry = "chains" if seed > 4 else "none"
    plain = wlp.generate_network(60, 1000, seed, open_warehouses=12, rivalry=rivalry)
    plants = choices.with_plants(plain, np.random.default_rng(seed), 6, 1.02).plants
    cost = plants.inbound_cost
    cost = np.where(cost <= np.sort(cost)[:, [1]], cost, math.inf)
    instance = plain.replace(plants=wlp.Plants(cost, plants.capacity, plants.unit_cost))
    return instance.restrict(single_source=seed <= 4)


def _promised(kind: str, seed: int, *size: int) -> wlp.Instance:
    return promises.draw(kind, seed, *size)[0]


def _whole(kind: str, seed: int) -> wlp.Instance:
    return _promised(kind, seed).restrict(single_source=True)


def _many_stores() -> wlp.Instance:
    return wlp.generate_network(100, 100_000, 1, capacity_ratio=1.1)


def _with_penalty(name: str, load: Callable[[], wlp.Instance], penalty: float, **rules: int):
    return Case("penalties", name, 2, lambda: load().replace(penalty=penalty).restrict(**rules))


THIRD, NETWORKS, BY_DISTANCE = EXTERNAL / "instances", DATA / "networks", {"cost_per_distance": 1}
WLP03, CASES = partial(_stored, THIRD / "mess" / "wlp03.dzn"), ROOT / "tests" / "cases"
SLOW_SHAPES = 11049, 11075, 11097, 12023, 12075, 12084
SINGLE = {"single_source": True}
SUITE = [
    *_files("real", 4, THIRD, "mess/wlp01.dzn mess/wlp05.dzn mess/wlp06.dzn mess/wlp07.dzn"),
    *_files("real", 4, THIRD, "mess/wlp03.dzn cflp-ci/cflp-ci_11.dzn"),
    *_files("real", 6, THIRD, "mess/wlp08.dzn cflp-ci/cflp-ci_19.dzn"),
    Case("large", "1,100 x 2,900", 6, _look_alike),
    *_files("large", 8, NETWORKS, "large-national", reading=BY_DISTANCE),
    *_files(
        "networks",
        3,
        NETWORKS,
        "national.dzn.gz six-chains.dzn.gz exclusive-brands.dzn.gz local-rivals.dzn.gz "
        "many-depots-two-chains.dzn.gz",
    ),
    *_files("classic", 2, THIRD / "classic", "avella-boccia/i300_1.plc avella-boccia/i500_11.plc"),
    *_files("classic", 2, THIRD / "classic", "orlib-large/capc1.txt koerkel-ghosh/ga250c-1"),
    *_files("classic", 2, THIRD / "classic", "klose-goertz/T100x100_3_1.cfl"),
    *_files("classic", 2, DATA / "regimes", "dear-opening.dzn no-spare-capacity.dzn"),
    *(Case("classic", f"equal sites {seed}", 2, partial(_one_size, seed)) for seed in (1, 2)),
    *_files(
        "single source",
        2,
        THIRD,
        "mess/wlp04.dzn classic/diaz-fernandez/p57 classic/diaz-fernandez/p33 classic/yang/p3 "
        "classic/yang/p18 classic/avella-boccia/i300_1.plc",
        **SINGLE,
    ),
    *_files("single source", 3, NETWORKS, "many-depots-two-chains.dzn.gz", **SINGLE),
    *_fields("medians", 2, "pmed36.txt 333GapCS.txt u724_125.txt SJC4a.dat"),
    *_fields("medians", 2, "fl1400.tsp:p=400 rl1304.tsp:p=10 rl1304.tsp:p=100"),
    *_fields("medians", 5, "rl5934.tsp:p=20 rl5934.tsp:p=300"),
    *_fields("packing", 2, "BPPC_2_4_6.txt BPPC_3_3_9.txt HS_Random_1_7_1.txt"),
    *_fields("packing", 2, "Correia_Random_2_2_8_1.txt Correia_Random_3_2_9_1.txt"),
    *_files("packing", 2, CASES / "packing", "only-the-largest-suffice.dzn.gz", max_open=401),
    *(_conflicts(*shape) for shape in ((6, 0.15), (10, 0.05), (10, 0.25), (20, 0.15))),
    *_files("conflicts", 2, DATA / "regimes", "dense-conflicts.dzn dense-and-tight.dzn"),
    *(Case("tight", f"{n} towns", 2, partial(_ranked_alike, n)) for n in (1, 10)),
    *(Case("tight", f"{n} rivals", 2, partial(_all_rivals, n)) for n in (40, 150)),
    *(
        Case("tight", f"planted {shape}", 2, partial(_planted, *shape))
        for shape in ((10, 0.3), (30, 0.3), (100, 0.25))
    ),
    *(Case("shapes", str(seed), 2, lambda s=seed: draw(s)[1]) for seed in range(2000, 2024)),
    *(Case("slow shapes", str(seed), 4, lambda s=seed: draw(s)[1]) for seed in SLOW_SHAPES),
    Case("many stores", "split", 5, _many_stores),
    Case("many stores", "single source", 5, lambda: _many_stores().restrict(**SINGLE)),
    *_fields("proofs", 8, "rl1304.tsp:p=100 fl1400.tsp:p=100"),
    *(Case("explanations", str(n), 5, partial(wlp.generate_network, 30, 600, n)) for n in (1, 2)),
    _with_penalty("mild", WLP03, 25),
    _with_penalty("huge, too few sites", WLP03, 10**6, max_open=30),
    _with_penalty("huge, never paid", partial(remote_towns, 1), 10**6),
    _with_penalty("covering", partial(remote_towns, 2), 10**6, max_open=12),
    _with_penalty("mild, single source", WLP03, 25, **SINGLE),
    *(Case("plants", f"split {n}", 3, partial(_plants, n, False)) for n in range(1, 11)),
    *(Case("plants", f"single {n}", 3, partial(_plants, n, True)) for n in range(1, 7)),
    *(Case("plants", f"scarce {n}", 3, partial(_scarce_plants, n)) for n in range(1, 5)),
    *(Case("plants", f"lanes {n}", 3, partial(_few_inbound_lanes, n)) for n in (2, 3, 6, 7)),
    *(
        Case("promises", f"service {n}", 5, partial(_promised, "service", n, 300, 2000))
        for n in (1, 2)
    ),
    *(
        Case("promises", f"throughput {n}", 2, partial(_whole, "throughput", n))
        for n in range(1, 5)
    ),
    *(Case("plants", f"tiny {n}", 0.3, partial(_plants, n, True, 10, 16)) for n in range(1, 9)),
    *(Case("tiny", str(seed), 2, partial(tiny_instance, seed)) for seed in range(300)),
    Case("two threads", "1,100 x 2,900", 4, _look_alike, threads=2),
    _fields("two threads", 5, "rl5934.tsp:p=300")[0]._replace(threads=2),
]
FAMILIES = list(dict.fromkeys(case.family for case in SUITE))
