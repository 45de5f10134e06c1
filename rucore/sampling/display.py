"""A sampler as a notebook shows it."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from rucore.density import Target
from rucore.sampling.piece import Piece
from rucore.text import number


def sampler_html(
    target: Target, settings: dict[str, Any], pa: float, pieces: Sequence[Piece]
) -> str:
    """A table with a row for each box, under a line on the whole."""
    given = ", ".join(f"{key}={value!r}" for key, value in settings.items() if value is not None)
    caption = f"Ratio of uniforms for {', '.join(target.names)}: pa = {number(pa, 3)} with {given}"
    head = _row("th", ["Share", "pa", "r", "Variables", "b⁻", "b⁺"])
    body = "".join(_row("td", _cells(piece)) for piece in pieces)
    return f"<table><caption>{escape(caption)}</caption>{head}{body}</table>"


def _cells(piece: Piece) -> list[str]:
    chain, box = piece.chain, piece.box
    variables = [
        f"asinh of {phi}" if s else phi if lam is None else f"{phi} with λ = {number(lam)}"
        for phi, lam, s in zip(chain.maps, chain.lam, chain.asinh, strict=True)
    ]
    edges = [", ".join(map(number, edge)) for edge in (box.b_minus, box.b_plus)]
    return [*(number(x, 3) for x in (piece.share, piece.pa, piece.r)), "; ".join(variables), *edges]


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"
