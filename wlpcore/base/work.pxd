# The core's count of its own effort. A unit of work is about the scan of one block of arcs; the
# relaxation counts visits of items instead. The weights are fitted to measured times.

cdef enum:
    # Work for each:
    SHIP_WORK = 3
    NODE_WORK = 3             # that a path search scans
    DRAW_WORK = 3             # attempt at a flip
    LIST_WORK = 10            # list of offers or of shifts, beside its items
    EVALUATION_WORK = 50
    COMPARISON_WORK = 100     # of two solutions, beside their stores
    GUIDE_WORK = 1000         # likewise, for taking one as a guide
    STORE_LISTING_WORK = 6    # beside its row of costs

    # So many of each make a unit of work:
    LIGHT_PER_WORK = 16       # bit tests
    SIMPLE_PER_WORK = 8       # entries that are only read or counted
    COSTS_PER_WORK = 10       # entries of the cost matrix that are ranked
    HEAVY_PER_WORK = 4        # entries that need a look-up elsewhere
    OFFERS_PER_WORK = 3       # items or shifts that are made
    CELLS_PER_WORK = 6        # of the simplex method's inverse
