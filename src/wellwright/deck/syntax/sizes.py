"""Sizes beyond which a deck is refused at once. All lie above real use."""

CELLS = 50_000_000
CHARACTERS = 2**32  # of all files together, each counted as often as it is included
INCLUDES = 20_000
INCLUDE_DEPTH = 50
KEYWORDS = 500_000
RECORD_ITEMS = 10_000
TABLE_VALUES = 1_000_000  # in one keyword
REGIONS = 100_000
REPORT_STEPS = 100_000
DAYS = 4_000_000
