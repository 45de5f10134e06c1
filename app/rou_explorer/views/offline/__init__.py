"""Interactive pages that need no server: one for the settings in hand, or a site of lessons."""

from rou_explorer.views.offline.page import interactive_page
from rou_explorer.views.offline.site import read_files, write_lessons

__all__ = ["interactive_page", "read_files", "write_lessons"]
