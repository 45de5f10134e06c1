"""The `rou-explorer` command."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from rou_explorer.processes import CAN_FORK, cores
from rou_explorer.server import Site
from rou_explorer.workshop import Workshop

PROGRAM = "rou-explorer"


def main(arguments: Sequence[str] | None = None) -> None:
    options = parse(arguments)
    # BLAS's threads gain nothing on such small matrices, and spin on a core that others need.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    if options.export_lessons:
        export_lessons(options.export_lessons, options.lessons)
    else:
        serve(options)


def serve(options: argparse.Namespace) -> None:
    origins = options.allow_websocket_origin
    try:
        site = Site(options.address, options.port)
        # There is nothing to save, and an orderly exit would wait for every job under way.
        signal.signal(signal.SIGINT, lambda *_: os._exit(0))
        room = Workshop.find(options.address, site.port, origins) if options.workshop else None
        loop = site.start(
            origins,
            options.num_procs or cores(),
            show=not options.no_browser,
            workshop=room,
            dedicated=True,
        )
    except ValueError as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        sys.exit(1)
    loop.start()


def export_lessons(folder: Path, files: list[Path]) -> None:
    # A server forks before it imports the plots, so they are not imported at the top.
    from rou_explorer.views.offline import read_files, write_lessons

    # A title can have letters that the terminal lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        index = write_lessons(folder, read_files(files), partial(print, flush=True))
    except (OSError, ValueError) as error:
        sys.exit(f"{PROGRAM}: {error}")
    print(f"Open {index}")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The options, with those that were not given filled in as `--workshop` asks."""
    parser = argparse.ArgumentParser(
        prog=PROGRAM, description="Serve RoU Explorer, and open it in a browser."
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {version(PROGRAM)}")
    parser.add_argument(
        "--workshop",
        action="store_true",
        help="let other computers in, use every core, and print the address to hand out",
    )
    parser.add_argument(
        "--port", type=int, default=5006, help="0 for any that is free (default: %(default)s)"
    )
    parser.add_argument(
        "--address",
        help="0.0.0.0 lets other computers in (default: localhost, or 0.0.0.0 with --workshop)",
    )
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="the name by which visitors reach this server; may be repeated",
    )
    parser.add_argument(
        "--num-procs",
        type=int,
        metavar="N",
        help="processes that compute, or 0 for one a core; not on Windows "
        "(default: 1, or 0 with --workshop)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--export-lessons",
        type=Path,
        metavar="DIR",
        help="write the lessons as a web site that needs no server, and stop",
    )
    parser.add_argument(
        "lessons",
        nargs="*",
        type=Path,
        metavar="LESSON.toml",
        help="with --export-lessons, your own lessons in place of the shipped ones",
    )
    options = parser.parse_args(arguments)
    if options.lessons and not options.export_lessons:
        parser.error("lesson files go with --export-lessons DIR")
    if options.export_lessons and options.export_lessons.suffix == ".toml":
        parser.error("--export-lessons takes the folder first, and then the lesson files")
    if options.address is None:
        options.address = "0.0.0.0" if options.workshop else "localhost"
    if options.num_procs is None:
        options.num_procs = 0 if options.workshop else 1
    if not 0 <= options.port <= 65535:
        parser.error(f"--port must be from 0 to 65535, not {options.port}")
    if options.num_procs < 0:
        parser.error(f"--num-procs must not be negative, not {options.num_procs}")
    if options.num_procs > 1 and not CAN_FORK:
        parser.error("--num-procs must be 1 on this system, which cannot fork")
    return options
