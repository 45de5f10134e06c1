"""`python -m benchmarks [part ...]` prints the tables of docs/performance.md."""

import argparse

from benchmarks import engine, exports, formulas, growth, mending, page, records, room
from benchmarks.tables import milliseconds, timings
from benchmarks.unit import Unit

TIMED = {
    "engine": engine.jobs,
    "mending": mending.jobs,
    "page": page.jobs,
    "exports": exports.jobs,
    "records": records.jobs,
    "room": room.crowd,
}
TABLES = {
    "formulas": formulas.with_data,
    "draws": growth.with_draws,
    "excesses": growth.with_excesses,
    "memory": room.turnover,
}
PARTS = [*TIMED, *TABLES]
# These take minutes, so they run only when asked for.
LONG = ("formulas", "room", "memory")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help=f"all, or any of {', '.join(PARTS)} (default: all but {', '.join(LONG)})",
    )
    asked = parser.parse_args().parts or [part for part in PARTS if part not in LONG]
    if unknown := set(asked) - {"all", *PARTS}:
        parser.error(f"there is no part called {', '.join(unknown)}")
    parts = [part for part in PARTS if part in asked or "all" in asked]

    unit, rows = Unit(), []
    for part in filter(TIMED.__contains__, parts):
        unit.measure()
        for row in TIMED[part]():
            rows.append(row)
            unit.measure()
    if rows:
        print(f"T = {milliseconds(unit.seconds)}\n\n{timings(rows, unit.seconds)}\n", flush=True)
    for part in filter(TABLES.__contains__, parts):
        print(f"{TABLES[part]()}\n", flush=True)


if __name__ == "__main__":
    main()
