"""The entry point for `panel serve app`."""

from rou_explorer.server import dedicate_process
from rou_explorer.visit import open_page

# Panel runs this file for every visitor, and only the first call does anything.
dedicate_process()
open_page().servable(title="RoU Explorer")
