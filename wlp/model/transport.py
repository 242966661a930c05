"""The transportation problem, where the sources may fall short."""

import numpy as np

from wlp.support.arrays import Array
from wlpcore.flow.transport import Flow, Transport


def cheapest_flow(rates: Array, room: Array, wanted: Array) -> tuple[Array, Array, Array]:
    """Rows, sources and quantities. `rates` has a column per source.

    One more source gives what the others cannot, at a rate beyond that of any detour.
    """
    dearest = rates.max(initial=0, where=np.isfinite(rates))
    rates = np.column_stack([rates, np.full(len(rates), 1 + 2 * len(room) * dearest)])
    transport = Transport(rates, np.append(room, wanted.sum()), wanted)
    while transport.resume(10**9) == Flow.UNFINISHED:
        pass
    return transport.shipments()
