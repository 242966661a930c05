"""What the Python side charges for its own effort, in the core's units of work.

The weights are fitted to measured times; `wlpcore/base/work.pxd` has the core's.
"""

PER_SECOND = 25_000_000  # roughly
AT_ONCE = 1_000_000  # the most that a call of the core is asked for

# Work for each:
ITERATION = 20  # of a loop in Python
WHOLE_EPISODE = 200
ASCENT = 100  # call of the volume algorithm
LISTING = 500  # call that lists arcs, or solves a tiny relaxation
PROOF = 1000  # call that evaluates multipliers
FULL_CALL = 2000  # that loads, repairs or costs a whole plan, beside its stores
NODE = 6000  # of the tree
ARC_SET_UP = 20  # in each of the two halves of building a workspace
ENTRY = 5  # of an array that is picked, compared or gathered

WHOLE_WEIGHT = 1.5  # on the core's count for whole stores, whose look-ups miss the cache

# So many of each make a unit of work:
COSTS_RANKED = 10
VISITS = 6  # of items, by the relaxation's kernels
