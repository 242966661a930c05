from wlpcore.base.conflicts import Conflicts

class Knapsack:
    def __init__(self, conflicts: Conflicts, single_source: bool = False) -> None: ...
