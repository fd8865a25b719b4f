"""Every size past which the package refuses."""

from xlhmm.messages import InputError

STATES = 64
SYMBOLS = 1_000
STEPS = 10_000
ITERATIONS = 100
HORIZON = 100
FORMULAS = 1_250_000
TRELLIS_NODES = 5_000_000
SCENARIOS = 50
FEATURES = 16
COMPONENTS = 8
ACTIONS = 12
MAP_SIDE = 64
COMPARED = 10
COMPARED_TERMS = 5_000_000
"""Models × steps × states × states."""
QUESTIONS = 200
STUDENTS = 2_000
CASES = 1_000
CASE_STEPS = 100_000
"""Of all the cases that are drawn for a student's program."""
PROGRAM_SECONDS = 3_600
NAME_CHARACTERS = 80
TEXT_CHARACTERS = 2_000
TAGS = 2_000

MEGABYTE = 1_000_000
LESSON_BYTES = 4 * MEGABYTE
DATA_BYTES = 4 * MEGABYTE
DATA_UNPACKED_BYTES = 6 * MEGABYTE
DATA_ROWS = STEPS + 1_000
DATA_CELLS = 20 * STEPS
ANSWER_BYTES = 50 * MEGABYTE
PRINTOUT_CHARACTERS = 3 * MEGABYTE
SPARE_NUMBERS = 20_000
"""How many more decimals a printout may hold than the lesson has, or more lines a table."""
CORPUS_BYTES = 100 * MEGABYTE
WORKBOOK_BYTES = 100 * MEGABYTE
WORKBOOK_UNPACKED_BYTES = 500 * MEGABYTE

NODES = 400
ARCS = 10_000
DENSE_NODES = 255
"""Of a chain whose sheets treat every pair of nodes as an arc. One MAX may list them, and Excel allows it 255."""
DENSE_ARC_STEPS = 50_000_000
"""Its nodes × nodes × steps."""
PARAMETERS = 100_000
FACTORS = 6
LISTED_ARCS = 40
"""Into or out of one state, in a model whose formulas name each of them."""
NETWORK_SEQUENCES = 100
NETWORK_STEPS = 5_000
ARC_STEPS = 20_000_000
"""Arcs × positions × trellises."""
ARCS_PER_LAYER = 50
"""What a step, and each silent state that must wait for another within it, counts as."""
PAIRS = 20
PAIR_LETTERS = 100
PAIR_SYMBOLS = 60
PAIR_STATES = 12
ALIGNMENT_ROWS = 200
ALIGNMENT_COLUMNS = 200
MATCH_COLUMNS = 100

EXCEL_COLUMNS = 16_384
EXCEL_CELL_CHARACTERS = 32_767
EXCEL_FORMULA_CHARACTERS = 8_192


def at_most(limit: int, amount: int, what: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"{amount:,} {what} is over the limit of {limit:,}; {remedy}")
