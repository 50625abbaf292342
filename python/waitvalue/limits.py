"""Sizes past which a request is refused at once, rather than left to exhaust the machine."""

MONEY = 1e15
YEARS = 200
LATTICE_STEPS = 50_000
TREE_STEPS = 1_000
PATHS = 5_000_000
FEWEST_PATHS = 100
EXERCISE_DATES = 2_000
DRIVERS = 30
SIMULATED_PRICES = 250_000_000  # paths x dates x drivers
RANGE_CELLS = 2_000_000
UNPACKED_WORKBOOK_BYTES = 300_000_000
