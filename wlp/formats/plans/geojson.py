"""A plan as GeoJSON (RFC 7946), for QGIS and web maps."""

import json
import math
from collections.abc import Iterator
from typing import Any

from wlp.errors import InputError
from wlp.model.distance import between
from wlp.model.evaluation import Evaluation
from wlp.model.instance import Instance
from wlp.model.shipments import unmet
from wlp.model.solution import Solution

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
        yield f"{',' if number else ''}\n{json.dumps(feature, ensure_ascii=False)}".encode()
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
    plan, ends = Evaluation(instance, solution), instance.store_coordinates[solution.stores]
    warehouses, stores = (
        instance.warehouse_coordinates.tolist(),
        instance.store_coordinates.tolist(),
    )
    lines = between(ends, instance.warehouse_coordinates[solution.warehouses], True).tolist()
    is_straight = instance._lanes.table is None and instance._lanes.line_factor == 1
    for (store, warehouse, _), row, km in zip(
        solution, plan.shipments.records(), lines, strict=False
    ):
        if is_straight:
            del row["distance"]
        properties = {"kind": "shipment", **row, "km": round(km, 3)}
        yield _line(warehouses[warehouse], stores[store]), properties
    lacking = unmet(instance, solution).tolist()
    for store, demand in enumerate(instance.demand.tolist()):
        properties = {"kind": "store", "name": instance.store_label(store), "demand": demand}
        if instance.penalty is not None:
            properties["unmet"] = lacking[store]
        yield _point(stores[store]), properties
    for warehouse, row in enumerate(plan.warehouses.records()):
        properties = {"kind": "warehouse", "name": row.pop("warehouse")}
        properties |= {"open": row.pop("status") == "open", **row}
        properties["fixed_cost"] = instance.fixed_cost[warehouse].item()  # even if it is closed
        yield _point(warehouses[warehouse]), properties
    if (inbound := plan.verdict.inbound) and (plants := instance.plants):
        # These have no geometry if the plants have no coordinates.
        points = None if plants.coordinates is None else plants.coordinates.tolist()
        made, sent = (table.records() for table in plan.further_tables.values())
        for (plant, warehouse, _), row in zip(inbound.shipments, sent, strict=True):
            yield points and _line(points[plant], warehouses[warehouse]), {"kind": "inbound", **row}
        for plant, row in enumerate(made):
            properties = {"kind": "plant", "name": row.pop("plant"), **row}
            yield points and _point(points[plant]), properties


def _point(point: Point) -> dict[str, Any]:
    return {"type": "Point", "coordinates": point}


def _line(start: Point, end: Point) -> dict[str, Any]:
    """Cut in two at the antimeridian, or maps would draw it round the globe."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / ((end[0] + 2 * edge - start[0]) or 1)
    latitude = start[1] + share * (end[1] - start[1])
    parts = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": parts}
