"""Sizes beyond which a case is refused at once. All lie above real use."""

BYTES = 4 * 2**20
VALUES = 150_000  # keys, values and lists, with every alias written out
DEPTH = 12
NAME = 100  # characters
NUMBER = 1e15
PERIODS = 1_000
DAYS = 100_000
TABLE_ROWS = 10_000  # of a price
NEW_WELLS = 500
RIGS = 100
WELL_PERIODS = 50_000  # wells in the case, times periods
REALIZATIONS = 1_000
BUDGET = 10**9
FAULTS_SHOWN = 100
