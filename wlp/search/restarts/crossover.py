"""The partition crossover of two plans of whole stores, each given as a warehouse per store."""

import numpy as np

from wlp.problem.problem import OPEN, Problem
from wlp.support.arrays import Array


def partition_crossover(problem: Problem, base: Array, other: Array) -> Array:
    """`base`, with each set of warehouses that supplies the same stores for less in `other`."""
    part = _components(problem.warehouses, base[base != other], other[base != other])
    change = np.bincount(
        part, costs_by_warehouse(problem, other) - costs_by_warehouse(problem, base)
    )
    is_open = _is_open(problem, base)
    needs = np.bincount(part, 1.0 * _is_open(problem, other) - is_open)
    taken, vacancies = np.zeros(problem.warehouses, bool), problem.max_open - is_open.sum()
    for each in sorted(np.flatnonzero(change < 0).tolist(), key=lambda each: needs[each]):
        if needs[each] <= vacancies:
            taken[each], vacancies = True, vacancies - needs[each]
    return np.where(taken[part[base]], other, base)


def costs_by_warehouse(problem: Problem, homes: Array) -> Array:
    supply = problem.cost[np.arange(problem.stores), homes] * problem.demand.astype(float)
    opening = problem.fixed_cost * problem.paid_for(homes)
    return np.asarray(np.bincount(homes, supply, problem.warehouses) + opening)


def _is_open(problem: Problem, homes: Array) -> Array:
    return np.asarray(
        (np.bincount(homes, minlength=problem.warehouses) > 0) | (problem.lock == OPEN)
    )


def _components(count: int, firsts: Array, seconds: Array) -> Array:
    """Per node, the least node that these edges connect it with."""
    label = np.arange(count)
    while (label[firsts] != label[seconds]).any():
        np.minimum.at(label, firsts, label[seconds])
        np.minimum.at(label, seconds, label[firsts])
        label = label[label]
    return label
