"""A report as a notebook shows it."""

from html import escape
from typing import TYPE_CHECKING

from rucore.diagnosis.trouble import number
from rucore.diagnosis.wording import place

if TYPE_CHECKING:
    from rucore.diagnosis.report import Report

LISTED_MODES = 10


def as_html(report: "Report") -> str:
    """A table with a row for each thing that the report has to say."""
    names = report.target.names
    modes = [f"{place(names, m.theta)} ({number(100 * m.share, 3)}%)" for m in report.modes]
    if len(modes) > LISTED_MODES:
        modes[LISTED_MODES:] = [f"and {len(modes) - LISTED_MODES} more"]
    rows: dict[str, list[str]] = {
        "Verdict": [report.verdict, report.message],
        "Search": [report.searched],
        "Modes": modes,
        "Fixes": [f"{fix.label}: pa = {number(fix.pa, 3)}" for fix in report.fixes],
        "Notes": list(report.notes),
    }
    cells = (
        f'<tr><th>{title}</th><td style="text-align: left">'
        f"{'<br>'.join(map(escape, lines))}</td></tr>"
        for title, lines in rows.items()
        if lines
    )
    return f"<table>{''.join(cells)}</table>"
