"""The entry point for `panel serve app`, which runs this file for every visitor."""

from rou_explorer.visit import open_page

open_page().servable(title="RoU Explorer")
