"""How a run's time limit is shared out.

Each figure is a share of the time that remains when its step begins, unless its name says seconds. A step
that ends early leaves its time to those after it. `dsua solve --verbose` shows where the time went.
"""


class Overall:
    """The limit itself, and what is kept back from it."""

    USUAL_SECONDS = (10.0, 60.0)  # the range of the default,
    TOURS_A_SECOND = 100  # and its pace in between
    EXACT_SECONDS = 60.0  # the default of the exact method
    OVERHEAD = 0.6  # start-up and saving count against the limit up to this share,
    OVERRUN_SECONDS = 0.4  # and beyond it only to keep the overrun within this
    LEAST = 0.1  # what the run keeps, whatever they take
    SAVING_SECONDS = 0.15
    SAVING_SECONDS_A_CELL = 2e-7  # a cell is one tour of one plan
    FINISHING = 0.2  # at most, to choose, renumber and check the front
    FINISHING_SECONDS_A_CELL = 1.2e-7
    WATCHING = 0.1  # at most, of the time that passes, for the fronts of `on_front`
    WATCHING_PAUSE_SECONDS = 0.25  # at least, between two of them
    PLANS_WHILE_WATCHED, PLANS_WHEN_STOPPED = 150, 500  # about the most in a front that must be quick


class Choosing:
    """Which tours a solve is to staff."""

    FIXED_TOURS = 0.9
    TRYING = 0.15  # to staff one set of tours
    MOVING = 0.4  # starts, for like units
    MOVING_FOR_A_FLEET = 0.25
    STAFFING_MOVED = 0.5
    FITTING = 0.7  # dates to a fleet,
    FITTING_ALONE = 0.9  # and where the units are the only objective
    BESIDE_LATEST = 0.7  # of the time for that, where the latest starts would do
    FEWER_UNITS = 0.5  # against unmet demand,
    DESCENDING = 0.4  # quickly through the counts,
    ONE_COUNT = 0.2  # and then at each


class Saving:
    """What free starts would save, where they were not asked for."""

    HINT = 0.1
    HINT_SECONDS = 1
    BOUNDS_SECONDS = 2
    MOVING = 0.6


class Replanning:
    TRYING = 0.12
    FITTING = 0.8
    FEWEST_UNITS = 0.25  # in place of that, where the plan is easily mended
    FEWEST_CHANGES = 0.6
    SOME_UNITS = 0.4  # the fewest changes, with the other units left alone
    FEWER_UNITS = 0.4


class Staffing:
    """One attempt to give every tour a unit."""

    WITHOUT_LIMITS = 0.4
    FIRST_TRY = 0.1
    FINDING_CAUSE = 0.2
    MENDING = 0.3
    EXACTLY = 0.3
    LAST_TRY = 0.7
    A_TURN = 0.5  # at ejecting, and at exchanging until the user's rules hold


class Shortfall:
    """The best partial plan of fixed tours, and remedies."""

    ATTEMPT = 0.6
    LEAST_UNSTAFFED = 0.5
    HIGHER_LIMIT = 0.5
    LIMITS_WHEN_SHORT = 0.3  # what each limit costs, where demand may go unmet
    MORE_UNITS = 0.5
    LOOSER_DWELL = 0.7
    ONE_TRY = 0.35


class FreeStarts:
    FEWEST_UNITS = 0.8
    LOWEST_PEAKS = 0.6


class Fitting:
    """Dates for a fleet: the least unmet in each priority, and then the fewest units."""

    WITHOUT_RULES = 0.3
    EARLIER_PRIORITY = 0.5
    LAST_PRIORITY = 0.85
    UNITS_WHEN_SHORT = 0.25
    RELAXATION = 0.6
    DIVING = 0.85
    DIVING_BEFORE_BRANCHING = 0.4
    LOOSE_PROGRAM = 0.4
    DEALING = 0.3
    WITH_CAPS = 0.4
    NEW_ROSTERS = 0.5


class AnyDates:
    """Dates for the objectives."""

    SEARCHED_TOURS = 0.35  # for the sets of tours that come first, if one of them is searched,
    SEEDED_TOURS = 0.08  # and if none is
    EVERY_PLAN = 0.4
    DEEP_ANNEALS = 0.6
    DEEP_ANNEALS_ALONE = 0.85  # with one objective and one number of units
    FLOWS = 0.4  # on the tours of those anneals
    PROGRAMS = 0.8  # beside the search
    FEWEST_PAIRS = 0.15
    ONE_COUNT = 0.6  # of a program, at one number of units
    ONE_DWELL = 0.3  # and under one dwell rule
    FINISHING = 0.03  # to check and save plans that each have tours of their own,
    FINISHING_A_TOUR = 1e-6  # and so much more for each tour


class Hedging:
    """A plan for several futures."""

    SCORING_SECONDS_A_TOUR = 2e-5  # of the envelope, in each future of one plan
    SAVING_SECONDS_A_TOUR = 1e-6
    LEAST_UNMET = 0.8  # and the fewest units, where nothing else is to be done but to compare
    FORESIGHT = 0.3  # each future alone, for a bound
    COVERING = 0.75  # the fewest units that leave nothing unmet, where it is not known that any do
    PROGRAM = 0.9  # and then the search
    PROGRAM_BESIDE_RULES = 0.55  # where it does not know them all
    PARTS = 0.75  # where the whole tree is too large
    GROUPS = 0.8  # of futures, for a bound, in what is then left
    AT_THE_BOUNDS = 0.9  # of a program with several goals
    EARLIER_GOAL = 0.75  # of what is then left
    RELAXATION = 0.8
    UNITS_WHEN_SHORT = 0.35
    BESIDE_FEWER_UNITS = 0.6  # for all the above, where unmet demand is traded for units
    ONE_COUNT = 0.3  # at least, of what is left for that
    COMPARING = 0.75
    LIKELIEST = 0.85
    EVERY_PLAN = 0.7
    FEWEST_PAIRS = 0.15
    PRICES = 0.5


class Seeds:
    EVERY_PLAN = 0.5
    PAPER = 0.25
    SWAP_SECONDS = 0.4  # at least
    SHRINKING = 0.3
    SHRINKING_ASIDE = 0.1  # where the units are not an objective
    SHRINKING_HARD = 0.9  # where they are the only one, or above their limit
    FEWEST_EXACTLY = 0.1
    SWEEPING = 0.4
    DEALING = 0.3
    SCORING = 0.15


class Search:
    FLOWS = 0.7
    FLOWS_AS_SEEDS = 0.2  # where evolution has the main part
    FLOWS_SECONDS = 0.25  # at least, where no evolution follows
    EVOLVING_SECONDS = 1.5  # the least in which evolution adds anything to flows
    ARCHIVING = 0.2  # at most, to take in the plans that flows found
    ARCHIVING_SECONDS_A_PLAN = 1e-4
    ARCHIVING_SECONDS_A_CELL = 5e-8
    BEFORE_PROOFS = 0.25  # in the exact method,
    BEFORE_PROOFS_SECONDS = 20  # at most, with one more
    BEFORE_PROOFS_TOURS_A_SECOND = 200  # for so many tours


class Assisting:
    """Exact methods beside the search."""

    IN_ALL = 0.95
    ON_ONE_THREAD = 0.5  # of each share below, since the search then waits
    COSTS = 0.7
    POLISH_AFTER = 0.15
    POLISH = 0.8
    POLISH_SECONDS = 3  # the least that is worth starting in
    POOL = 0.4
    POOL_RELAXATION = 0.7
    POOL_PAUSE = 2  # after a look that finds nothing, wait so many times as long as it took


class Proving:
    PAIRS_AT_FEWEST_UNITS = 0.9
    PAIRS = 0.5
    DWELL_WITH_ANY_PAIRS = 0.3
    DWELL = 0.7
    NEW_COLUMNS = 0.75
    COLUMNS_IN_USE = 0.3
    RESTS_UNDER_RULES = 0.7
