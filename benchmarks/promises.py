"""Drawn networks with scenarios, a share of service or least throughputs."""

import math

import numpy as np

import wlp


def with_service(plain: wlp.Instance) -> wlp.Instance:
    """90% must come from within a distance that 97% could, if all warehouses were open."""
    offsets = plain.store_coordinates[:, None] - plain.warehouse_coordinates
    nearest = np.repeat(np.linalg.norm(offsets, axis=2).min(axis=1), plain.demand)
    return plain.restrict(service_distance=math.ceil(np.quantile(nearest, 0.97)), min_service=0.9)


def with_throughputs(plain: wlp.Instance) -> wlp.Instance:
    """Warehouses are cheap, but must be three quarters full."""
    return plain.replace(fixed_cost=plain.fixed_cost // 4, min_throughput=3 * plain.capacity // 4)


def futures(plain: wlp.Instance, seed: int, count: int = 5) -> list[wlp.Instance]:
    """In each, demand has another level, and grows in another part of the map."""
    rng, points, instances = np.random.default_rng(seed), plain.store_coordinates, []
    for _ in range(count):
        offsets = np.linalg.norm(points - points[rng.integers(len(points))], axis=1)
        factors = rng.uniform(0.7, 1.3) * (1 + rng.random() * (offsets < 0.3 * np.ptp(points)))
        demand = np.ceil(plain.demand * factors * rng.uniform(0.8, 1.2, len(points)))
        instances.append(plain.replace(demand=demand))
    return instances


def draw(kind: str, seed: int, sites: int = 30, stores: int = 150) -> list[wlp.Instance]:
    plain = wlp.generate_network(sites, stores, seed, open_warehouses=sites // 4)
    if kind == "scenarios":
        return futures(plain, seed)
    return [with_service(plain) if kind == "service" else with_throughputs(plain)]
