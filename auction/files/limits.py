"""Bounds on input, far above real use. docs/input.md gives the chief ones."""

PAIRS = 100_000
AREAS = 1_000
LEVELS = 20
CORNERS = 1_000

MW = 1_000_000  # of one pair; so that the kW of all pairs together stay exact in a float
TOTAL_MW = 1_000_000_000  # of a requirement, a maximum or a corner of the demand curve
PRICE = 1_000_000_000_000
DIGITS = 15  # significant digits, all that a spreadsheet holds
PLACES = 12

TEXT = 1_000  # characters in a name
CELL_TEXT = 131_072  # characters in any cell, as in the csv module
COLUMNS = 1_000
SETTINGS = 1_000  # rows of a sheet of settings
HEADER_ROW = 100  # counting only rows that hold something
ROWS = 1_100_000  # read row by row: a full sheet
CELLS = 6_000_000  # read row by row, or in the rectangle that a sheet's cells span
ERROR_CELLS = 500_000  # in one sheet, read or not
BULK_ROWS = 12_000_000
BULK_CELLS = 72_000_000

MB = 1_000_000
FILE_BYTES = 50 * MB
BULK_FILE_BYTES = 1_000 * MB
UNPACKED_BYTES = 250 * MB
SETTINGS_BYTES = 1 * MB
RESULT_BYTES = 100 * MB

PROBLEMS = 1_000  # listed for one input; the rest are counted
