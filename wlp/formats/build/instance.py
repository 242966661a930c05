"""An instance from the tables that were located."""

import numpy as np

from wlp.formats.account import Account
from wlp.formats.locate.tables import Located
from wlp.formats.overrides import OF_PLANTS
from wlp.formats.request import Request
from wlp.formats.words import COORDINATES
from wlp.model.distance import KM_PER_MILE, distances
from wlp.model.instance import Instance
from wlp.model.plants import Plants
from wlp.support.arrays import Array, row_blocks, scaled
from wlp.support.doubts import Unreviewed
from wlp.support.readonly import unchecked_copy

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

    lengths, road_factor = _lengths(located, request, origins, destinations)
    roles = [*warehouses.cells, *stores.cells, *located.lanes]
    roles += ["distance"] if lengths is not None or "distance" in located.inbound else []
    request.overrides.refuse_idle_scales(
        [*roles, *((*OF_PLANTS, "capacity") if located.plants else ())]
    )
    cost = _supply_cost(located, request, lengths, origins, destinations)
    account.measures_by_coordinates = not located.lanes
    plants = _plants(located, request, road_factor or 1, account)
    included = warehouses.values.get("included_handling", 0) * request.overrides.scales.get(
        "cost", 1
    )
    if "handling_cost" in warehouses.values:
        cost += warehouses.values["handling_cost"]
        if plants is not None:
            included = included + warehouses.values["handling_cost"]
    cost.flags.writeable = False  # so that the instance need not copy it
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
        distances=lengths,
        penalty=stores.values.get("penalty"),
        suppliers=stores.suppliers(warehouses.with_sites),
        statuses=warehouses.statuses(),
        sites=warehouses.texts("site"),
        regions=warehouses.texts("region"),
        plants=plants,
        included_handling=included,
        accept=Unreviewed(),
    )
    _account_for_gaps(instance, "cost" if "cost" in located.lanes else "distance", account)
    _release_idle_coordinates(located, request, account)
    private: dict[str, object] = {"_road_factor": road_factor}
    if stores.sheet.is_frame:
        for noun, sites in ("warehouse", warehouses), ("store", stores):
            private |= {f"_{noun}_ids": tuple(sites.ids), f"_{noun}_id_type": sites.id_type}
    return request.overrides.applied(unchecked_copy(instance, **private))


def _lengths(
    located: Located, request: Request, origins: Array | None, destinations: Array | None
) -> tuple[Array | None, float | None]:
    """Those that differ from straight lines; and the road factor, if they are multiples of them."""
    scale, road_factor = request.overrides.scales.get("distance"), None
    if "distance" in located.lanes:
        lengths = scaled(located.lanes["distance"], scale or 1)
    else:
        factor = request.overrides.line_factor(bool(located.geographic))
        if origins is None or destinations is None or (factor == 1 and scale is None):
            return None, None
        lengths = distances(destinations, origins, geographic=bool(located.geographic))
        lengths *= factor
        road_factor = scale or 1
    lengths.flags.writeable = False
    return lengths, road_factor


def _supply_cost(
    located: Located,
    request: Request,
    lengths: Array | None,
    origins: Array | None,
    destinations: Array | None,
) -> Array:
    if request.rate is None:
        cost = scaled(located.lanes["cost"], request.overrides.scales.get("cost", 1))
    elif lengths is None:
        assert origins is not None and destinations is not None
        cost = distances(destinations, origins, geographic=bool(located.geographic))
        cost *= request.rate
    else:
        cost = _rated(lengths, request.rate)
    if request.whole_demand_costs:
        demand = located.stores.values["demand"]
        cost /= np.where(demand > 0, demand, 1)[:, None]
    return cost


def _rated(lengths: Array, rate: float) -> Array:
    """A lane without a length has no cost, even at a rate of 0."""
    cost = lengths.copy()
    np.multiply(cost, rate, out=cost, where=np.isfinite(cost))
    return cost


def _plants(
    located: Located, request: Request, road_factor: float, account: Account
) -> Plants | None:
    if (plants := located.plants) is None:
        return None
    scales, rate = request.overrides.scales, request.inbound_rate
    if rate is None:
        cost = located.inbound["cost"]
    elif "distance" in located.inbound:
        cost = _rated(scaled(located.inbound["distance"], scales.get("distance", 1)), rate)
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
        rate *= road_factor / (KM_PER_MILE if request.overrides.miles and geographic else 1)
        cost = rate * distances(ends, points, geographic=geographic)
        account.measures_by_coordinates = True
    if missing := int(np.isinf(cost).sum()):
        account.assume(
            f"{missing:,} of {cost.size:,} inbound lanes have no cost and will not be used", True
        )
    return Plants(
        scaled(cost, scales.get("inbound_cost", 1)),
        plants.values.get("capacity"),
        plants.values.get("unit_cost"),
        names=plants.spelt,
        coordinates=None if located.geographic is None else plants.coordinates(located.geographic),
    )


def _account_for_gaps(instance: Instance, source: str, account: Account) -> None:
    cost, lengths = instance.supply_cost, instance.distances
    if missing := instance.num_missing_lanes:
        account.assume(
            f"{missing:,} of {cost.size:,} lanes have no {source} and will not be used", True
        )
    if lengths is not None and source == "cost":
        blocks = row_blocks(*cost.shape)
        if unknown := sum((np.isinf(lengths[r]) & np.isfinite(cost[r])).sum() for r in blocks):
            account.assume(
                f"{unknown:,} lanes have a cost but no distance, so they count as beyond any limit",
                True,
            )


def _release_idle_coordinates(located: Located, request: Request, account: Account) -> None:
    """Those that only one kind of site has, or of the other kind, are not used after all."""
    if located.geographic is None and request.inbound_rate is not None:
        return
    used = {None: (), True: COORDINATES[2:], False: COORDINATES[:2]}[located.geographic]
    for table in account.tables:
        for column in table.columns:
            if column.role in COORDINATES and column.role not in used:
                column.role = None
