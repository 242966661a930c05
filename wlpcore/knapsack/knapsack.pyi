from wlpcore.base.conflicts import Conflicts

class Knapsack:
    may_price: bool
    def __init__(self, conflicts: Conflicts, single_source: bool = False) -> None: ...
