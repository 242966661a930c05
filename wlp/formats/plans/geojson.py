"""A plan as GeoJSON (RFC 7946), for QGIS and web maps."""

import json
import math
from collections.abc import Iterator
from typing import Any

from wlp.errors import InputError
from wlp.model.distance import between
from wlp.model.inbound import Inbound
from wlp.model.instance import Instance
from wlp.model.limits import UNLIMITED
from wlp.model.shipments import loads, shipment_lengths, unmet
from wlp.model.solution import Solution
from wlp.model.validation import shipment_costs, validate
from wlp.support.numerals import tidy

Point = list[float]


def check_geographic(instance: Instance) -> None:
    if not instance.geographic or instance.store_coordinates is None:
        raise InputError(
            "GeoJSON needs latitude and longitude for both warehouses and stores; "
            "write a .csv instead"
        )


def geojson_text(instance: Instance, solution: Solution) -> Iterator[bytes]:
    yield b'{"type": "FeatureCollection", "features": ['
    for number, (geometry, properties) in enumerate(_features(instance, solution)):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield f"{',' * bool(number)}\n{json.dumps(feature, ensure_ascii=False)}".encode()
    yield b"\n]}\n"


def geojson_shipments(text: str) -> list[list[str | float]]:
    """The store, warehouse, quantity and cost of each shipment in a plan that we wrote."""
    try:
        features = [feature["properties"] for feature in json.loads(text)["features"]]
        rows = [
            [each["store"], each["warehouse"], each["quantity"], each.get("cost", "")]
            for each in features
            if each["kind"] == "shipment"
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            "found other JSON, expected a plan in the GeoJSON that wlp writes"
        ) from None
    return [[cell if type(cell) is float else str(cell) for cell in row] for row in rows]


def _features(instance: Instance, solution: Solution) -> Iterator[tuple[Any, dict[str, Any]]]:
    check_geographic(instance)
    assert instance.warehouse_coordinates is not None and instance.store_coordinates is not None
    sites, stores = instance.warehouse_coordinates.tolist(), instance.store_coordinates.tolist()
    costs, lengths = shipment_costs(instance, solution), shipment_lengths(instance, solution)
    ends = (
        instance.store_coordinates[solution.stores],
        instance.warehouse_coordinates[solution.warehouses],
    )
    rows = zip(solution, costs, between(*ends, True).tolist(), lengths.tolist(), strict=True)
    for (store, warehouse, quantity), cost, km, length in rows:
        given = {"distance": length if length < math.inf else None}
        yield _line(sites[warehouse], stores[store]), {
            "kind": "shipment",
            "store": instance.store_label(store),
            "warehouse": instance.warehouse_label(warehouse),
            "quantity": quantity,
            "cost": cost,
            "km": round(km, 3),
            **({"site": instance.sites[warehouse]} if instance.sites else {}),
        } | ({} if instance.distances is None else given)  # fmt: skip
    verdict = validate(instance, solution)
    lacking, opened = unmet(instance, solution).tolist(), set(verdict.open_warehouses)
    texts = {"site": instance.sites, "region": instance.regions}
    for store, demand in enumerate(instance.demand.tolist()):
        properties = {"kind": "store", "name": instance.store_label(store), "demand": demand}
        properties |= {} if instance.penalty is None else {"unmet": lacking[store]}
        yield {"type": "Point", "coordinates": stores[store]}, properties
    for warehouse, load in enumerate(loads(instance, solution).tolist()):
        capacity = instance.capacity[warehouse].item()
        yield {"type": "Point", "coordinates": sites[warehouse]}, {
            "kind": "warehouse",
            "name": instance.warehouse_label(warehouse),
            "open": warehouse in opened,
            "load": load,
            "capacity": capacity if capacity < UNLIMITED else None,
            "fixed_cost": instance.fixed_cost[warehouse].item(),
        } | {role: names[warehouse] for role, names in texts.items() if names}  # fmt: skip
    if verdict.inbound:
        yield from _plant_features(instance, verdict.inbound, sites)


def _plant_features(
    instance: Instance, inbound: Inbound, sites: list[Point]
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """They have no geometry if the plants have no coordinates."""
    plants = instance.plants
    assert plants is not None
    points = None if plants.coordinates is None else plants.coordinates.tolist()
    for plant, warehouse, quantity in inbound.shipments:
        yield points and _line(points[plant], sites[warehouse]), {
            "kind": "inbound",
            "plant": plants.label(plant),
            "warehouse": instance.warehouse_label(warehouse),
            "quantity": quantity,
            "cost": tidy(quantity * float(plants.inbound_cost[warehouse, plant])),
        }  # fmt: skip
    for plant, load in enumerate(inbound.plant_loads):
        capacity = plants.capacity[plant].item()
        yield points and {"type": "Point", "coordinates": points[plant]}, {
            "kind": "plant",
            "name": plants.label(plant),
            "load": load,
            "capacity": capacity if capacity < UNLIMITED else None,
            "production_cost": tidy(load * float(plants.unit_cost[plant])),
        }  # fmt: skip


def _line(start: Point, end: Point) -> dict[str, Any]:
    """Cut in two at the antimeridian, or maps would draw it round the globe."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / ((end[0] + 2 * edge - start[0]) or 1)
    latitude = start[1] + share * (end[1] - start[1])
    parts = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": parts}
