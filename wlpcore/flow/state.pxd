cimport cython

from wlpcore.base.arcscan cimport BLOCK, SPLIT, Home, Label, scan_cheapest, scan_inward
from wlpcore.base.common cimport CLOSED_OFFER, flag_t, goods_t, index_t, mask_t, money_t, rate_t
from wlpcore.base.set_limits cimport SetLimits, tally
from wlpcore.base.work cimport LIGHT_PER_WORK, SHIP_WORK, SIMPLE_PER_WORK
from wlpcore.flow.network cimport Network


cdef enum:
    MAX_CALL_WORK = 4000000   # keeps the longest call to a fraction of a second


cdef enum ChangeKind:
    SHIP      # `amount` units more on arc `index`
    REPRICE   # the price of warehouse `index` rises by `amount`
    TOGGLE    # warehouse `index` opens or closes
    PIN       # arc `index` starts (+1) or stops (-1) keeping its rivals out


cdef struct Change:
    ChangeKind kind
    index_t index
    index_t amount


@cython.final
cdef class State:
    cdef readonly Network network
    cdef readonly money_t cost          # supply cost plus the fixed cost of open warehouses
    cdef readonly money_t objective     # cost + sum of price * excess
    cdef readonly goods_t open_capacity
    cdef readonly SetLimits limits      # with the open warehouses counted
    cdef readonly long long work        # a machine-independent measure of effort so far
    cdef long long last_work            # at which the call at hand gives up
    cdef long long version              # changes whenever the state does for good

    # Per node (the warehouses, then the shortage):
    cdef flag_t[::1] is_open
    cdef goods_t[::1] excess            # load less open capacity
    cdef rate_t[::1] price              # within low..high; settled, it is low if the excess is
    cdef readonly rate_t[::1] low       # negative and high if it is positive
    cdef readonly rate_t[::1] high
    cdef Label[::1] label
    cdef index_t[::1] member_count
    cdef index_t[::1] member            # arcs with flow, from the node's `in_start` on

    # Per arc:
    cdef index_t[::1] flow
    cdef index_t[::1] blocked           # how many of its rivals' leaders are held
    cdef index_t[::1] held              # of a leader: its twins' arcs with flow, and their pins
    cdef index_t[::1] slot              # its position in `member`
    cdef index_t[::1] next_supply       # the store's next arc with flow, or -1

    # Per store:
    cdef index_t[::1] first_supply      # its first arc with flow
    cdef Home[::1] home
    cdef index_t[::1] rival_buffer

    # What the repair still has to look at:
    cdef index_t[::1] pending           # nodes whose load changed
    cdef flag_t[::1] is_pending
    cdef index_t pending_count
    cdef index_t[::1] freed             # arcs that stopped being blocked
    cdef flag_t[::1] is_freed
    cdef index_t freed_count

    cdef Change* journal                # every change since the last checkpoint
    cdef Py_ssize_t journal_size
    cdef Py_ssize_t journal_room
    cdef bint out_of_memory

    cdef void grow_journal(self) noexcept nogil
    cdef void undo(self, Py_ssize_t mark) noexcept nogil
    cdef void redo(self, const Change* changes, Py_ssize_t count) noexcept nogil
    cdef void forget_pending(self) noexcept nogil
    cdef int check_memory(self) except -1


cdef inline void begin_call(State state) noexcept nogil:
    """Every loop that can repeat a pass over the arcs asks `has_work_left`."""
    state.last_work = state.work + MAX_CALL_WORK


cdef inline bint has_work_left(State state) noexcept nogil:
    return state.work <= state.last_work


cdef inline const index_t* rivals_of(State state, index_t arc, index_t* count) noexcept nogil:
    """The arc's rivals, valid until the next call."""
    if state.network.has_rival_table:
        count[0] = state.network.rival_start[arc + 1] - state.network.rival_start[arc]
        return &state.network.rival[state.network.rival_start[arc]]
    count[0] = state.network.find_rivals(arc, &state.rival_buffer[0])
    state.work += state.network.stores // LIGHT_PER_WORK
    return &state.rival_buffer[0]


# The apply_ functions change the state alone; the others also write the journal.

cdef inline void apply_block(State state, index_t arc, index_t sign, bint notify) noexcept nogil:
    cdef index_t count, position, rival
    if state.network.has_twins:
        arc = state.network.leader[arc]
        state.held[arc] += sign
        if state.held[arc] != (sign > 0):
            return
    cdef const index_t* rivals = rivals_of(state, arc, &count)
    state.work += count // SIMPLE_PER_WORK
    cdef flag_t newly_freed
    for position in range(count):
        rival = rivals[position]
        state.blocked[rival] += sign
        if notify:
            newly_freed = (state.blocked[rival] == 0) & (state.is_freed[rival] == 0)
            state.freed[state.freed_count] = rival
            state.is_freed[rival] |= newly_freed
            state.freed_count += newly_freed


cdef inline void apply_ship(State state, index_t arc, index_t amount, bint notify) noexcept nogil:
    cdef index_t node = state.network.head[arc], before = state.flow[arc]
    cdef index_t store = arc >> state.network.arc_bits, other
    cdef money_t cost = <money_t>amount * state.network.cost[arc]
    state.flow[arc] = before + amount
    state.excess[node] += amount
    state.cost += cost
    state.objective += cost + <money_t>amount * state.price[node]
    if before == 0:
        state.slot[arc] = state.network.in_start[node] + state.member_count[node]
        state.member[state.slot[arc]] = arc
        state.member_count[node] += 1
        state.next_supply[arc] = state.first_supply[store]
        state.first_supply[store] = arc
        apply_block(state, arc, 1, False)
    elif before + amount == 0:
        state.member_count[node] -= 1
        other = state.member[state.network.in_start[node] + state.member_count[node]]
        state.member[state.slot[arc]] = other
        state.slot[other] = state.slot[arc]
        other = state.first_supply[store]
        if other == arc:
            state.first_supply[store] = state.next_supply[arc]
        else:
            while state.next_supply[other] != arc:
                other = state.next_supply[other]
            state.next_supply[other] = state.next_supply[arc]
        apply_block(state, arc, -1, notify)
    else:
        return
    other = state.first_supply[store]
    if other >= 0:
        state.home[store].node = state.network.head[other] + SPLIT * (state.next_supply[other] >= 0)
        state.home[store].cost = state.network.cost[other]


cdef inline void apply_reprice(State state, index_t node, rate_t rise) noexcept nogil:
    state.objective += rise * state.excess[node]
    state.price[node] += rise
    state.label[node].offer = state.price[node] if state.is_open[node] else <rate_t>CLOSED_OFFER


cdef inline void apply_toggle(State state, index_t warehouse) noexcept nogil:
    cdef int sign = -1 if state.is_open[warehouse] else 1
    cdef goods_t added = sign * state.network.capacity[warehouse]
    cdef money_t cost = sign * state.network.fixed_cost[warehouse]
    state.is_open[warehouse] = sign > 0
    state.label[warehouse].offer = state.price[warehouse] if sign > 0 else <rate_t>CLOSED_OFFER
    state.excess[warehouse] -= added
    state.open_capacity += added
    tally(state.limits, warehouse, sign)
    state.cost += cost
    state.objective += cost - added * state.price[warehouse]


cdef inline void record(State state, ChangeKind kind, index_t index, index_t amount) noexcept nogil:
    if state.journal_size == state.journal_room:
        state.grow_journal()
    state.journal[state.journal_size] = Change(kind, index, amount)
    state.journal_size += 1


cdef inline void mark_pending(State state, index_t node) noexcept nogil:
    state.pending[state.pending_count] = node
    state.pending_count += not state.is_pending[node]
    state.is_pending[node] = True


cdef inline void ship(State state, index_t arc, index_t amount) noexcept nogil:
    record(state, SHIP, arc, amount)
    apply_ship(state, arc, amount, True)
    mark_pending(state, state.network.head[arc])
    state.work += SHIP_WORK


cdef inline void transfer(
    State state, index_t source, index_t target, index_t amount
) noexcept nogil:
    """Move part of a store from one of its arcs to another."""
    ship(state, source, -amount)
    ship(state, target, amount)


cdef inline void gather(State state, index_t target) noexcept nogil:
    """Move the whole of a store onto one arc."""
    cdef index_t store = target >> state.network.arc_bits, following
    cdef index_t arc = state.first_supply[store]
    while arc >= 0:
        following = state.next_supply[arc]
        if arc != target:
            ship(state, arc, -state.flow[arc])
        arc = following
    if state.flow[target] < state.network.demand[store]:
        ship(state, target, state.network.demand[store] - state.flow[target])


cdef inline void reprice(State state, index_t node, rate_t rise) noexcept nogil:
    record(state, REPRICE, node, rise)
    apply_reprice(state, node, rise)


cdef inline void toggle(State state, index_t warehouse) noexcept nogil:
    record(state, TOGGLE, warehouse, 0)
    apply_toggle(state, warehouse)
    mark_pending(state, warehouse)


cdef inline void pin(State state, index_t arc, index_t sign) noexcept nogil:
    record(state, PIN, arc, sign)
    apply_block(state, arc, sign, True)
    state.work += 2


cdef inline goods_t stranded(State state) noexcept nogil:
    cdef index_t shortage = state.network.warehouses, start = state.network.in_start[shortage]
    cdef index_t position, arc
    cdef goods_t units = 0
    for position in range(start, start + state.member_count[shortage]):
        arc = state.member[position]
        units += state.flow[arc] * state.network.is_required[arc >> state.network.arc_bits]
    return units


cdef inline void count_flip(State state, index_t warehouse, index_t sign) noexcept nogil:
    """Count a flip in the limits alone (1), or take that back (-1)."""
    tally(state.limits, warehouse, -sign if state.is_open[warehouse] else sign)


cdef inline index_t breaches(State state) noexcept nogil:
    return state.limits.lacking + state.limits.surplus


cdef inline rate_t arc_rate(State state, index_t arc) noexcept nogil:
    """What a unit costs on this arc at current prices."""
    return state.network.cost[arc] + state.label[state.network.head[arc]].offer


cdef inline rate_t store_rate(State state, index_t store) noexcept nogil:
    """What the store pays per unit now."""
    return state.home[store].cost + state.price[state.home[store].node & (SPLIT - 1)]


cdef inline index_t cheapest_arc(State state, index_t store, index_t skipped) noexcept nogil:
    """The store's best unblocked arc to any node but `skipped`; the shortage if all else fails."""
    cdef index_t first = store << state.network.arc_bits, last = first + state.network.width - 1
    cdef index_t best = -1, position
    while first < last:
        position = scan_cheapest(
            state.network.vectors, &state.network.head[first], &state.network.cost[first],
            &state.blocked[first], &state.label[0], skipped)
        if position >= 0 and (
                best < 0 or arc_rate(state, first + position) < arc_rate(state, best)):
            best = first + position
        first += BLOCK
        state.work += 1
        if first < last and best >= 0 and (
                arc_rate(state, best) <= state.network.least_cost[first // BLOCK]):
            first = last if arc_rate(state, best) <= arc_rate(state, last) else last + 1 - BLOCK
    return best if best >= 0 else last


cdef inline mask_t drawn_arcs(
    State state, index_t node, index_t position, rate_t base, rate_t radius
) noexcept nogil:
    """Of the block of arcs into `node` from `position` on: base + cost - store rate < radius."""
    cdef index_t left = min(<index_t>BLOCK, state.network.in_start[node + 1] - position)
    state.work += 2
    return ((1U << left) - 1) & scan_inward(
        state.network.vectors, &state.network.in_store[position],
        &state.network.in_cost[position], &state.home[0], &state.label[0], base, radius)
