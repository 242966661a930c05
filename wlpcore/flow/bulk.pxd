# Moving many stores by one change of price, to or from the warehouses next door.
# Each transfer leaves every store on its cheapest arc, and tells whether the price moved.

from wlpcore.base.arcscan cimport BLOCK, lowest_bit
from wlpcore.base.common cimport goods_t, index_t, mask_t, rate_t
from wlpcore.base.items cimport Item, Items
from wlpcore.flow.state cimport (
    State,
    arc_rate,
    cheapest_arc,
    drawn_arcs,
    gather,
    reprice,
    store_rate,
    transfer,
)


cdef inline rate_t clearing_change(
    Items movers, index_t count, goods_t amount, rate_t most
) noexcept nogil:
    """Sort the movers, whose gains are 0 or less; the change of price that moves `amount`."""
    cdef index_t position
    movers.sort(count)
    for position in range(count):
        amount -= movers.at[position].units
        if amount <= 0:
            return min(most, <rate_t>-movers.at[position].gain)
    return most


cdef inline bint shed(State state, Items movers, index_t node) noexcept nogil:
    """Raise an overfull warehouse's price until enough stores would rather go elsewhere."""
    cdef index_t count = state.member_count[node], position, arc, refuge
    for position in range(count):
        arc = state.member[state.network.in_start[node] + position]
        refuge = cheapest_arc(state, arc >> state.network.arc_bits, node)
        movers.at[position] = Item(
            arc_rate(state, arc) - arc_rate(state, refuge), state.flow[arc], 0, arc)
    state.work += count
    cdef rate_t rise = clearing_change(
        movers, count, state.excess[node], state.high[node] - state.price[node])
    if rise <= 0:
        return False
    reprice(state, node, rise)
    for position in range(count):
        if -movers.at[position].gain > rise or state.excess[node] <= 0:
            break
        # An earlier mover may have blocked the refuge.
        arc = movers.at[position].tag
        refuge = cheapest_arc(state, arc >> state.network.arc_bits, node)
        if arc_rate(state, refuge) <= arc_rate(state, arc):
            transfer(state, arc, refuge, min(<goods_t>state.flow[arc], state.excess[node]))
    return True


cdef inline bint draw_in(State state, Items movers, index_t node) noexcept nogil:
    """Lower an underfull warehouse's price until enough stores would rather come."""
    cdef index_t first = state.network.in_start[node], count = 0, position, arc, store
    cdef rate_t most = state.price[node] - state.low[node]
    cdef mask_t mask
    while state.is_open[node] and first < state.network.in_start[node + 1]:
        mask = drawn_arcs(state, node, first, state.price[node], most)
        while mask:
            arc = state.network.in_arc[first + lowest_bit(mask)]
            mask &= mask - 1
            store = arc >> state.network.arc_bits
            movers.at[count] = Item(
                store_rate(state, store) - arc_rate(state, arc),
                state.network.demand[store] - state.flow[arc], 0, arc)
            count += movers.at[count].units > 0 and not state.blocked[arc]
        first += BLOCK
    state.work += count
    cdef rate_t fall = clearing_change(movers, count, -state.excess[node], most)
    if fall <= 0:
        return False
    reprice(state, node, -fall)
    for position in range(count):
        if -movers.at[position].gain >= fall:
            break
        if not state.blocked[movers.at[position].tag]:
            gather(state, movers.at[position].tag)
    return True
