"""Every size past which the package refuses."""

from xlhmm.messages import InputError

STATES = 64
SYMBOLS = 1_000
STEPS = 10_000
ITERATIONS = 100
FORMULAS = 1_000_000
TRELLIS_NODES = 5_000_000
SCENARIOS = 50
QUESTIONS = 200
NAME_CHARACTERS = 80
TEXT_CHARACTERS = 2_000
TAGS = 300

MEGABYTE = 1_000_000
LESSON_BYTES = 4 * MEGABYTE
DATA_BYTES = 4 * MEGABYTE
DATA_UNPACKED_BYTES = 20 * MEGABYTE
ANSWER_BYTES = 50 * MEGABYTE
CORPUS_BYTES = 100 * MEGABYTE
WORKBOOK_BYTES = 100 * MEGABYTE
WORKBOOK_UNPACKED_BYTES = 500 * MEGABYTE

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CELL_CHARACTERS = 32_767
EXCEL_FORMULA_CHARACTERS = 8_192


def at_most(limit: int, amount: int, what: str, remedy: str) -> None:
    if amount > limit:
        raise InputError(f"{amount:,} {what} is over the limit of {limit:,}; {remedy}")
