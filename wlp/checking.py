"""The validator, for a plan in any of the forms that the library takes."""

from wlp.formats.plans.frames import PlanLike, as_solution
from wlp.model import validation
from wlp.model.instance import Instance


def validate(instance: Instance, solution: PlanLike) -> validation.Validation:
    """Cost a plan and check it. Costs are exact ints where the instance's are whole.

    Args:
        instance: The problem, with any locks and rules.
        solution: A plan for it.
    """
    return validation.validate(instance, as_solution(instance, solution))
