"""Drawn networks with sizes, regions or plants."""

import math

import numpy as np

import wlp

SIZES = np.array([0.5, 1, 2])


def network(sites: int, stores: int, seed: int) -> wlp.Instance:
    return wlp.generate_network(sites, stores, seed, open_warehouses=sites // 5)


def with_sizes(plain: wlp.Instance) -> wlp.Instance:
    """Each site in three sizes, with economies of scale."""
    site = np.repeat(np.arange(plain.num_warehouses), len(SIZES))
    size, middle = np.tile(SIZES, plain.num_warehouses), np.median(plain.capacity)
    rent = plain.fixed_cost * (middle / plain.capacity) ** 0.7
    return wlp.Instance(
        np.ceil(middle * size),
        np.rint(rent[site] * size**0.7),
        plain.demand,
        plain.supply_cost[:, site] + 5 / size,
        warehouse_coordinates=plain.warehouse_coordinates[site],
        store_coordinates=plain.store_coordinates,
        geographic=False,
        sites=[f"Site {number + 1}" for number in site],
    )


def with_regions(plain: wlp.Instance, rng: np.random.Generator) -> wlp.Instance:
    """Four strips from west to east: two may open few sites, and two must open many."""
    strip = np.argsort(np.argsort(plain.warehouse_coordinates[:, 0])) * 4 // plain.num_warehouses
    usual = plain.num_warehouses // 20
    ranges = [(0, usual - 1), (0, usual), (usual + 1, None), (usual + 1, usual + 2)]
    limits = {f"Strip {n}": each for n, each in zip(rng.permutation(4), ranges, strict=True)}
    return plain.replace(regions=[f"Strip {n}" for n in strip]).restrict(limits=limits)


def with_plants(
    plain: wlp.Instance, rng: np.random.Generator, count: int, room: float
) -> wlp.Instance:
    """Together they can make `room` times the demand. Inbound transport costs half as much."""
    points = rng.uniform(0, 1000, (count, 2))
    lengths = np.linalg.norm(plain.warehouse_coordinates[:, None] - points, axis=2)
    shares = rng.uniform(0.5, 1.5, count)
    capacity = np.ceil(room * plain.demand.sum() * shares / shares.sum())
    plants = wlp.Plants(lengths / 2, capacity, rng.uniform(20, 120, count), coordinates=points)
    return plain.replace(plants=plants)


def draw(kind: str, seed: int, sites: int = 40, stores: int = 250) -> wlp.Instance:
    plain, rng = network(sites, stores, seed), np.random.default_rng(seed)
    if kind == "sizes":
        return with_sizes(plain)
    if kind == "regions":
        return with_regions(plain, rng)
    return with_plants(plain, rng, 4, math.inf if kind == "plants" else 1.1)


def large(seed: int, plants: int) -> wlp.Instance:
    sized = with_sizes(network(200, 5000, seed))
    return with_plants(sized, np.random.default_rng(seed), plants, 1.1) if plants else sized
