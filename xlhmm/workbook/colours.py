"""The one colour of each quantity and each state. The states' are Okabe and Ito's, which survive colour blindness."""

from xlhmm.spreadsheet.styles import SHARE, TINY, Look, tint

ALPHA = Look("1B7F5C", TINY)
BETA = Look("6A4C9C", TINY)
PRODUCT = Look("56677A", TINY)
POSTERIOR = Look("A8326E", SHARE)
COMPONENTS = "C2603F"
EMITTED = Look("8A6420", SHARE)
ARCS = Look("14788C", SHARE)
WORKINGS = Look("7C8694", "General")

_STATE_COLOURS = (
    *("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "5D3A9B", "8C6D31"),
    *("999933", "882255", "44AA99", "666666"),
)


def state_colour(state: int) -> str:
    lap, index = divmod(state, len(_STATE_COLOURS))
    return tint(_STATE_COLOURS[index], 0.8**lap)


def component_colour(state: int, component: int, components: int) -> str:
    """A shade of its state's."""
    return tint(state_colour(state), 1 - 0.5 * component / max(1, components - 1))
