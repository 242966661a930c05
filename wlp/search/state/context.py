"""What every part of one thread's search is given."""

import random
from dataclasses import dataclass

from wlp.problem.budget import Budget
from wlp.problem.problem import Problem
from wlp.search.state.settings import Settings


@dataclass(frozen=True)
class Context:
    problem: Problem
    settings: Settings
    budget: Budget
    rng: random.Random
