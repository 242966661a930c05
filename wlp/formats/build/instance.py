"""An instance from the tables that were located."""

from dataclasses import replace

import numpy as np

from wlp.errors import InputError
from wlp.formats.account import Account
from wlp.formats.build.direct import with_direct_lanes
from wlp.formats.locate.sites import Sites
from wlp.formats.locate.tables import Located
from wlp.formats.request import Request
from wlp.formats.words import COORDINATES
from wlp.model.distance import KM_PER_MILE, distances
from wlp.model.instance import Instance
from wlp.model.lanes import divisor_for, freight_at
from wlp.model.origin import Ids
from wlp.model.plants import Plants
from wlp.model.what_if import at_rate
from wlp.support.arrays import row_blocks
from wlp.support.doubts import Unreviewed
from wlp.support.wording import counted

HANDLING = ("handling_cost", "included_handling")
ABSENT = {"capacity": (np.inf, "no warehouse has a limit"), "fixed_cost": (0, "opening is free")}


def build_instance(located: Located, request: Request, account: Account) -> Instance:
    warehouses, stores, geographic = located.warehouses, located.stores, bool(located.geographic)
    origins = destinations = None
    if located.geographic is not None:
        origins, destinations = warehouses.coordinates(geographic), stores.coordinates(geographic)
    if warehouses is stores:
        account.assume(
            f"each of the {len(stores.names):,} places is both a store and a candidate site"
        )
    for role, (value, meaning) in ABSENT.items():
        if role not in warehouses.values:
            account.assume(
                f"{warehouses.sheet.title} has no {role} {warehouses.sheet.line}, so {meaning}"
            )
            warehouses.values[role] = np.full(len(warehouses.names), value)

    rate = request.rate if "cost" not in located.lanes else _written_rate(warehouses)
    handling = sum(warehouses.values.get(role, 0) for role in HANDLING)
    divisor = divisor_for(stores.values["demand"]) if request.whole_demand_costs else None
    account.measures_by_coordinates = not located.lanes
    if (cost := located.lanes.get("cost")) is not None:
        if divisor is not None:
            cost /= divisor[:, None]
        if "handling_cost" in warehouses.values:
            cost += warehouses.values["handling_cost"]
    for matrix in located.lanes.values():
        matrix.flags.writeable = False  # so that the instance need not copy it
    least = warehouses.values.get("min_throughput")
    instance = Instance(
        warehouses.values["capacity"],
        warehouses.values["fixed_cost"],
        stores.values["demand"],
        cost,
        located.pairs,
        warehouse_names=warehouses.spelt,
        store_names=stores.spelt,
        warehouse_coordinates=origins,
        store_coordinates=destinations,
        geographic=geographic if geographic or "x" in request.columns else None,
        store_groups=stores.texts("group"),
        incompatible_groups=located.rules,
        distances=located.lanes.get("distance"),
        penalty=stores.values.get("penalty"),
        suppliers=stores.suppliers(warehouses.with_sites),
        statuses=warehouses.statuses(),
        sites=warehouses.texts("site"),
        regions=warehouses.texts("region"),
        plants=_plants(located, request, account),
        min_throughput=None if least is None else np.where(np.isinf(least), 0, least),
        direct=warehouses.values.get("direct"),
        included_handling=handling,
        cost_per_distance=rate,
        accept=Unreviewed(),
    )
    if divisor is not None:
        instance = instance._with_lanes(replace(instance._lanes, divisor=divisor))
    if cost is not None and request.rate is not None and _written_rate(warehouses) is not None:
        instance = at_rate(instance, request.rate)
    _account_for_gaps(instance, "cost" if "cost" in located.lanes else "distance", account)
    _account_for_idle_warehouses(instance, account)
    if located.direct:
        instance = with_direct_lanes(instance, located.direct)
        account.assume("plants may ship straight to stores, on the lanes that are listed", True)
    _release_idle_coordinates(located, request, account)
    if stores.sheet.is_frame:
        named = {"store": stores} if located.direct else {"warehouse": warehouses, "store": stores}
        instance = instance._from(ids={n: Ids(tuple(s.ids), s.id_type) for n, s in named.items()})
    listed = filter(None, (warehouses, stores, located.plants))
    scaled_already = {role for each in listed for role in each.cells} | {"demand"}
    return request.overrides.applied(instance, scaled_already)


def _written_rate(listed: Sites) -> float | None:
    if (rates := listed.values.get("written_rate")) is None:
        return None
    if rates.min() != rates.max():
        raise InputError(f"{listed.sheet.title}: found several costs per distance, expected one")
    return float(rates[0])


def _plants(located: Located, request: Request, account: Account) -> Plants | None:
    if (plants := located.plants) is None:
        return None
    if (rate := request.inbound_rate) is None:
        cost, rate = located.inbound["cost"], _written_rate(plants)
    elif "distance" in located.inbound:
        cost = freight_at(rate, located.inbound["distance"])
    else:
        preferred = located.geographic is not False
        for geographic in preferred, not preferred:
            points, ends = (
                plants.coordinates(geographic),
                located.warehouses.coordinates(geographic),
            )
            if points is not None and ends is not None:
                break
        assert points is not None and ends is not None
        cost = rate * distances(ends, points, geographic=geographic)
        if "distance" in located.lanes:
            rate = None  # a factor on that table is none on these lines
        follows_instance = rate is not None and located.geographic is geographic
        if request.overrides.is_in_miles and geographic and not follows_instance:
            cost /= KM_PER_MILE
        account.measures_by_coordinates = True
    if missing := int(np.isinf(cost).sum()):
        account.assume(
            f"{missing:,} of {cost.size:,} inbound lanes have no cost and will not be used", True
        )
    return Plants(
        cost,
        plants.values.get("capacity"),
        plants.values.get("unit_cost"),
        names=plants.spelt,
        coordinates=None if located.geographic is None else plants.coordinates(located.geographic),
        cost_per_distance=rate,
    )


def _account_for_gaps(instance: Instance, source: str, account: Account) -> None:
    cost, lengths = instance._lanes.matrix, instance._lanes.table
    count = instance.num_stores * instance.num_warehouses
    if missing := instance.num_missing_lanes:
        account.assume(
            f"{missing:,} of {count:,} lanes have no {source} and will not be used", True
        )
    if lengths is not None and cost is not None:
        blocks = row_blocks(*cost.shape)
        if unknown := sum((np.isinf(lengths[r]) & np.isfinite(cost[r])).sum() for r in blocks):
            account.assume(
                f"{unknown:,} lanes have a cost but no distance, so they count as beyond any limit",
                True,
            )


def _account_for_idle_warehouses(instance: Instance, account: Account) -> None:
    if (least := instance.min_throughput) is not None and (
        count := (least > instance.capacity).sum()
    ):
        those = counted(int(count), "warehouse[|s] [has|have]")
        account.assume(f"{those} a least throughput above the capacity, and so cannot open", True)


def _release_idle_coordinates(located: Located, request: Request, account: Account) -> None:
    """Those that only one kind of site has, or of the other kind, are not used after all."""
    if located.geographic is None and request.inbound_rate is not None:
        return
    used = {None: (), True: COORDINATES[2:], False: COORDINATES[:2]}[located.geographic]
    for table in account.tables:
        for column in table.columns:
            if column.role in COORDINATES and column.role not in used:
                column.role = None
