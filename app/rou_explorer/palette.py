"""Colours and type sizes, for the page's CSS and for the plots."""

from dataclasses import dataclass
from typing import Literal

Role = Literal[
    "density", "sample", "lower", "rejected", "box", "mode", "wrong", "rival", "squeeze", "marked"
]

# Light, then dark. All roles but the squeeze follow Okabe and Ito's colour-blind-safe hues.
COLOURS = {
    "density": ("#1f2a37", "#e8edf3"),
    "sample": ("#0072b2", "#56b4e9"),
    # The draws that came from below the height of the slice.
    "lower": ("#9dcdec", "#2b6187"),
    # What a visitor points at is lit as with a highlighter, and outlined in the density's colour.
    "marked": ("#f0e442", "#b8a800"),
    "rejected": ("#9aa3ad", "#77818d"),
    "box": ("#d27d00", "#f0ab24"),
    "mode": ("#00875f", "#2fd0a0"),
    "wrong": ("#b52a7c", "#f08cc4"),
    "rival": ("#c8500a", "#ff9a62"),
    "squeeze": ("#7a3fc4", "#c0a0ff"),
    "piece1": ("#4338e0", "#7f83ff"),
    "piece2": ("#e8483f", "#ff6b5e"),
    "piece3": ("#009fc2", "#19c8e0"),
    "piece4": ("#6b4a00", "#dede5a"),
    "page": ("#f3f5f8", "#12161c"),
    "card": ("#ffffff", "#1b212a"),
    "text": ("#1f2a37", "#e8edf3"),
    "muted": ("#55616f", "#a5b0bd"),
    "rule": ("#d5dbe2", "#39434f"),
}
# The pieces of a split density take these in turn. More could not be told apart by everyone.
PIECES = ("piece1", "piece2", "piece3", "piece4")
FONT = "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif"
TEXT_PX = 14
TICK_PX = 13
AXIS_LABEL_PX = 15
DOT_PX, PIN_PX = 3.5, 12
# The most that leaves room for the verdict, a lesson and three plots on a 1366×768 projector.
PRESENTER_SCALE = 1.25


def piece_colour(index: int) -> str:
    return PIECES[index % len(PIECES)]


@dataclass(frozen=True)
class Look:
    """A theme, and a factor on the size of all text and lines."""

    dark: bool = False
    scale: float = 1.0

    def colour(self, name: str) -> str:
        return COLOURS[name][self.dark]

    def pale(self, name: str) -> str:
        """Halfway from a colour to the card's."""
        ends = (bytes.fromhex(self.colour(each)[1:]) for each in (name, "card"))
        return "#" + bytes((a + b) // 2 for a, b in zip(*ends, strict=True)).hex()

    def px(self, size: float) -> str:
        return f"{size * self.scale:g}px"

    def css(self) -> dict[str, str]:
        """The variables that every style sheet uses."""
        return {f"--{name}": self.colour(name) for name in COLOURS} | {
            "--size": self.px(TEXT_PX),
            "color-scheme": "dark" if self.dark else "light",
        }
