"""What a workbook's `status` cell means, for the code that writes it and the code that reads it."""

OK = "OK"
"""How the status begins when nothing is wrong."""
REBUILD = "Undo that, or save this file and run xlhmm build on it."
TOO_SMALL = "The numbers have become too small for a spreadsheet (underflow)"
UNDERFLOW = 1e-290
"""The status reports underflow for a probability smaller than this."""
NEGLIGIBLE = 1e-250
"""It also does if rounding to 0 can have taken more than this from a scaled α."""
MAGNIFIED = 1e280
"""The factor by which the status's bound on a scaled α is greater than α."""
ROWS_WATCHED = 3
"""How far under the totals the status looks for steps that someone has typed."""


def complaint(status: object) -> str | None:
    """What the status says is wrong, if it says that anything is."""
    return None if str(status).startswith(OK) else str(status)
