"""Colours, number formats and cell styles."""

from dataclasses import dataclass, replace
from typing import Literal

INK, MUTED, FAINT, RULE, WHITE = "1B2430", "5A6472", "8A93A0", "B8C0CC", "FFFFFF"
NAVY, LINK_BLUE, PALE = "1F3A5F", "0B57B0", "EEF1F5"
YELLOW, AMBER = "FFF6C2", "FFC266"

PROBABILITY = "[=0]0;[<0.0005]0.0E+00;0.000"
TINY = "[=0]0;[<0.0001]0.00E+00;0.00000"
UNBOUNDED = "[=0]0;[>=1000]0.00E+00;0.00000"
DENSITY = "[<0.0001]0.00E+00;[<1000]0.00000;0.00E+00"
SHARE = "[=0]0;0.000"
COUNT = "[>=1000]0.0;0.000"
LOGARITHM = "0.0000"
PERPLEXITY = "[>=1000]0.00E+00;0.0000"
PERCENT = "0.0%"


@dataclass(frozen=True)
class Style:
    """How a cell looks."""

    fill: str | None = None
    colour: str = INK
    bold: bool = False
    italic: bool = False
    underline: bool = False
    size: int = 11
    number: str = "General"
    align: Literal["left", "center", "right"] = "right"
    wrap: bool = False
    shrink: bool = False
    rotated: bool = False
    typewriter: bool = False
    border: Literal["", "box", "top", "bottom"] = ""

    def showing(self, number: str) -> "Style":
        return replace(self, number=number)

    def filled(self, fill: str) -> "Style":
        return replace(self, fill=fill)


def tint(colour: str, strength: float) -> str:
    """The colour thinned with white: 0 is white, 1 the colour itself."""
    return "".join(f"{round(255 - (255 - value) * strength):02X}" for value in bytes.fromhex(colour))


PLAIN = Style()
TEXT = Style(align="left")
CENTRED = Style(align="center")
PROSE = Style(align="left", wrap=True)
TITLE = Style(colour=NAVY, bold=True, size=18, align="left")
CAPTION = Style(colour=NAVY, bold=True, size=12, align="left")
HINT = Style(colour=MUTED, align="left")
SMALL_PRINT = Style(colour=MUTED, size=9, align="left", wrap=True)
WORKING = Style(colour=MUTED, shrink=True)
HEAD = Style(fill=PALE, bold=True, align="center", border="bottom")
LABEL = Style(fill=PALE, bold=True, align="center")
LINK = Style(colour=LINK_BLUE, underline=True, align="center")
INPUT = Style(fill=YELLOW, align="center", border="box")
TEXT_INPUT = INPUT.showing("@")
PROBABILITY_INPUT = Style(fill=YELLOW, border="box", number=PROBABILITY)
PARAMETER = Style(border="box", number=PROBABILITY)
VERDICT = Style(bold=True, align="left", wrap=True)
GOOD = Style(fill="D5EFDF", colour="0B5D3B")
BAD = Style(fill="FBD9D3", colour="9C1C0B")
MARKED = Style(fill=AMBER, bold=True)
BLANKED = Style(fill=WHITE, colour=WHITE)


@dataclass(frozen=True)
class Look:
    """The one colour in which a quantity appears on every sheet."""

    colour: str
    number: str
    unbounded: bool = False
    """Whether it may be of any size, so that its type must shrink to fit."""
    quiet: bool = False
    """Whether it is only a step on the way to another, which the eye should pass over."""

    @property
    def cell(self) -> Style:
        if self.quiet:
            return Style(colour=FAINT, size=9, number=self.number)
        return Style(fill=tint(self.colour, 0.1), number=self.number, shrink=self.unbounded)

    @property
    def head(self) -> Style:
        if self.quiet:
            return Style(colour=MUTED, size=9, align="center", border="bottom")
        return HEAD.filled(tint(self.colour, 0.35))

    @property
    def band(self) -> Style:
        if self.quiet:
            return Style(colour=MUTED, size=9, italic=True, align="center", shrink=True)
        return Style(fill=self.colour, colour=WHITE, bold=True, align="center", size=10, shrink=True)

    @property
    def total(self) -> Style:
        number = self.number if self.unbounded else COUNT
        return Style(fill=tint(self.colour, 0.35), bold=True, number=number, border="top", shrink=self.unbounded)
