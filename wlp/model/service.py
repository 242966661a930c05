"""How much of the demand is supplied from nearby."""

from dataclasses import dataclass

import numpy as np

from wlp.model.costs import Costs
from wlp.model.instance import Instance
from wlp.model.shipments import shipment_lengths
from wlp.model.solution import Solution
from wlp.support.arrays import Array


@dataclass(frozen=True)
class Service:
    """A plan's service, for an instance with a `service_distance`.

    Attributes:
        share: Of all demand, what comes from within that distance.
        late_demand: The quantity that comes from beyond it, or over a lane of unknown length.
        surcharge: The `late_cost` of that quantity. It steers the plan, and is no real cost.
    """

    share: float
    late_demand: float
    surcharge: float


def service_of(instance: Instance, solution: Solution, costs: Costs) -> Service | None:
    if instance.rules.service_distance is None:
        return None
    is_late = shipment_lengths(instance, solution) > instance.rules.service_reach
    late = round(solution.quantities[is_late].sum().item(), instance.decimals)
    near = round(solution.quantities[~is_late].sum().item(), instance.decimals)
    demand = round(instance.demand.sum().item(), instance.decimals)
    return Service(near / demand if demand else 1.0, late, costs.amounts().get("surcharge", 0))


def service_keys(service: Service | None, costs: Costs | None) -> dict[str, float]:
    """For summaries; none without a service distance."""
    if service is None or costs is None:
        return {}
    return {"service_share": service.share, "surcharge": service.surcharge, "real_cost": costs.real}


def demand_by_distance(instance: Instance, solution: Solution) -> tuple[Array, Array]:
    """The known lengths of the shipments, rising; and the share of all demand within each."""
    lengths = shipment_lengths(instance, solution)
    order = np.argsort(lengths)[: np.isfinite(lengths).sum()]
    return lengths[order], np.cumsum(solution.quantities[order]) / (instance.demand.sum() or 1)
