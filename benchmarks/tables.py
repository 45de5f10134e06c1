"""Results as Markdown tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    """A job's time in seconds, or None if it was skipped."""

    job: str
    seconds: float | None
    note: str = ""

    def cells(self, unit: float) -> tuple[str, ...]:
        if self.seconds is None:
            return self.job, "skipped", "", self.note
        ratio = self.seconds / unit
        measured = f"{ratio:.2f} T" if ratio < 10 else f"{ratio:.1f} T"
        return self.job, milliseconds(self.seconds), measured, self.note


def timings(rows: Iterable[Timing], unit: float) -> str:
    return table(("job", "time", "in T", "note"), [row.cells(unit) for row in rows])


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.0f} ms"


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.1f} MB"
