"""Every constant that tunes the search. They choose a route and its speed, and never a result.

Work is counted in steps of about a microsecond. `tests/clearing/routes.py` sends small auctions down each route.
"""

# How long the search runs alone, before the MILP starts beside it
HEAD_START = 0.7  # seconds
HEAD_START_PER_PAIR = 0.0005
HEAD_START_SHARE = 0.2  # of a time limit, at most

# The branch and bound, before the MILP takes what is left
STEPS = 10_000_000
STEPS_PER_PAIR = 10_000
MOST_ROUNDED = 20  # branches that are rounded to an outcome, so that the MILP gets a narrower gap
MOST_PAIR_SPLITS = 16  # on the way to any one branch
WORTHWHILE_GAIN = 10_000  # euro. A split that raises no bound by this waits for the dynamic program
LEAST_GAIN = 1000  # euro. Added to each rise in a bound, so that splits compare when one part does not rise

# Sibling areas are searched apart where so many fail as a pair's ground, if the tree has many areas or has been long
CONFLICTING_AREAS = 3
MANY_AREAS = 12
MANY_VISITS = 16

# A method for inflexible pairs, before the next is tried
QUICK_STEPS = 1500
QUICK_STEPS_PER_PAIR = 4
FEW_AREAS = 3
QUICK_STEPS_PER_AREA = 1500  # for each binding area past those few
SOME_STEPS = 100_000
LONG_STEPS = 2_000_000
LARGE = 3  # times the median pair
GROUP = 6  # pairs at exactly the price of their zone. Fewer are as quick one at a time

# The dynamic program. A budget that holds no outcome is raised, and a beam that might have missed one is widened
FIRST_BUDGET = 2000  # euro
BUDGET_GROWTH = 6
LARGE_BUDGET = 10**7  # past so many euro, what is left to find is most likely a violation
LARGE_GROWTH = BUDGET_GROWTH**4  # so four raises are then taken at once
FIRST_BEAM = 12
BEAM_GROWTH = 16
MANY_SUMS = 2000  # of states and moves, from which they are sorted so that most need not be made
MOST_DOMINANT = 12  # moves against which each other move of an area is tried
MANY_TOTALS = 200  # a choice that can absorb this many totals of the marginal pairs goes before them

# Memory
MOST_TIE_BITS = 2 * 10**9  # in all the weights in use. Each is as long as the auction
MOST_CELLS = 2 * 10**9  # of a knapsack's table
MOST_TOTALS = 10**7  # in one row of that table
MOST_SUM_BITS = 16 * 10**8  # in the bitsets of one group
AREAS_KEPT = 200  # programs of binding areas
WEIGHTS_KEPT = 3  # sets of tie weights with pools
SUMS_KEPT = 16  # groups whose bitsets are kept
BITS_PER_STEP = 4000  # of a bitset that is kept
SHIFTED_BITS_PER_STEP = 20_000  # of one that is only shifted
