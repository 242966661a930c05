"""The parameters of the search that users may set."""

from dataclasses import dataclass, fields

from wlp.support.arguments import flag, real_number, whole_number

MAX_COUNT = 1000


@dataclass(frozen=True, kw_only=True)
class Params:
    """Parameters of the search, for studying it. The defaults suit any instance.

    Attributes:
        tenure: The most iterations for which a move may not be undone. With 0 nothing is tabu.
        aspiration: Whether a tabu move is admitted if it beats all that its walk has seen.
        sample_size: Moves that an iteration on the flow draws.
        patience: Iterations without gain that end a walk on the flow.
        candidates: Warehouses in a store's candidate list, at least.
        pool_size: Elite plans that are kept; by default the more, the longer the run.
        bound_share: Of the work, for branching, at least. With 0 there is no branching.
        flips: Whether walks on the flow open and close warehouses.
        ejections: Whether they let stores evict their rivals.
        relinking: Whether elite plans are combined by path relinking.
        shifts: Whether walks on whole stores move and exchange stores.
        swaps: Whether they add, drop and swap warehouses.
    """

    tenure: int = 4
    aspiration: bool = True
    sample_size: int = 4
    patience: int = 4
    candidates: int = 15
    pool_size: int | None = None
    bound_share: float = 0.04
    flips: bool = True
    ejections: bool = True
    relinking: bool = True
    shifts: bool = True
    swaps: bool = True

    def __post_init__(self) -> None:
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if field.type is bool:
                value = flag(value, name)
            elif field.type is float:
                value = real_number(value, name, allow_zero=True, most=1)
            elif value is not None or field.default is not None:
                value = whole_number(value, name, int(name != "tenure"), MAX_COUNT)
            object.__setattr__(self, name, value)
