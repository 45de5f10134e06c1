"""The `rou-explorer` command."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version

from rou_explorer.processes import CAN_FORK, cores
from rou_explorer.server import Site
from rou_explorer.workshop import Workshop

PROGRAM = "rou-explorer"


def main(arguments: Sequence[str] | None = None) -> None:
    options = parse(arguments)
    # BLAS's threads gain nothing on such small matrices, and spin on a core that others need.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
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
    options = parser.parse_args(arguments)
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
