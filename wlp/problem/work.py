"""What the Python side charges for its own effort, in the core's units of work.

The weights are fitted to measured times; `wlpcore/base/work.pxd` has the core's.
"""

PER_SECOND = 25_000_000  # roughly

# Work for each:
ITERATION = 20  # of a walk
WHOLE_ITERATION = 40
WHOLE_EPISODE = 200
WHOLE_START = 2000  # and for costing a plan of whole stores
RELINKING_TRIAL = 40
ASCENT = 100  # call of the volume algorithm
LISTING = 500  # call that lists arcs, or solves a tiny relaxation
PROOF = 1000  # call that evaluates multipliers
NODE = 6000  # of the tree
EXACT_FLOW = 3000  # call of the transportation solver
WHOLE_REPAIR = 2000
BOOKING = 400  # of one store's candidates
GREEDY_STORE = 20
ARC_SET_UP = 20  # in each of the two halves of building a workspace
ARC_SPLIT = 2.5  # for cutting the map into regions
CHOSEN_ENTRY = 4  # of an array that is picked, compared or gathered
RESTORED_STORE = 5
DRAWN_SHIPMENT = 6

# So many of each make a unit of work:
COSTS_RANKED = 10
COSTS_REDUCED = 5  # to their minimum
VISITS = 6  # of items, by the relaxation's kernels
