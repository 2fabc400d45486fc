"""Every constant that tunes the search. They choose a route and its speed, and never a result.

Work is counted in steps of about a microsecond. `tests/clearing/routes.py` sends small auctions down each route.
"""

# The seconds for which the search runs alone, before the MILP starts beside it, and at most this share of a time limit
HEAD_START, HEAD_START_PER_PAIR, HEAD_START_SHARE = 0.7, 0.0005, 0.2

# The branch and bound, before the MILP takes what is left
STEPS, STEPS_PER_PAIR = 10_000_000, 10_000
MOST_ROUNDED = 20  # branches that are rounded to an outcome, so that the MILP gets a narrower gap
MOST_PAIR_SPLITS = 16  # on the way to any one branch
LEAST_GAIN = 1000  # euro. Added to each rise in a bound, so that splits compare when one part does not rise

# A method for inflexible pairs, before the next is tried
QUICK_STEPS, QUICK_STEPS_PER_PAIR = 1500, 4
FEW_AREAS, QUICK_STEPS_PER_AREA = 3, 1500  # for each binding area past those few
SOME_STEPS, LONG_STEPS = 100_000, 2_000_000
LARGE = 3  # times the median pair
GROUP = 6  # pairs at exactly the price of their zone. Fewer are as quick one at a time

# The dynamic program. A budget that holds no outcome is raised, and a beam that might have missed one is widened
FIRST_BUDGET, BUDGET_GROWTH = 2000, 6  # euro
LARGE_BUDGET, LARGE_GROWTH = 10**7, 1296  # past so many euro, what is left to find is most likely a violation
FIRST_BEAM, BEAM_GROWTH = 12, 16
MANY_TOTALS = 200  # a choice that can absorb this many totals of the marginal pairs goes before them

# Memory
MOST_TIE_BITS = 2 * 10**9  # in all the weights in use. Each is as long as the auction
MOST_CELLS, MOST_TOTALS = 2 * 10**9, 10**7  # of a knapsack's table
MOST_SUM_BITS, SUMS_KEPT = 16 * 10**8, 16  # in the bitsets of one group, and the groups whose bitsets are kept
BITS_PER_STEP, SHIFTED_BITS_PER_STEP = 4000, 20_000  # of a bitset that is kept, and of one that is only shifted
