"""What `panel serve app` does once in each process, before the first visitor comes."""

import os

import panel as pn

from rou_explorer.processes import stop_with
from rou_explorer.server import dedicate_process
from rou_explorer.visit import warm_up

# This file is read before `--num-procs` forks.
FIRST_PROCESS = os.getpid()


def on_server_loaded(_: object) -> None:
    if os.getpid() != FIRST_PROCESS:
        stop_with(FIRST_PROCESS)
    # The page has threads of its own. Those of `--num-threads` would add nothing, and can take the
    # end of an upload before its last chunk, which loses the file.
    pn.config.nthreads = None  # type: ignore[misc]
    warm_up()
    dedicate_process()
