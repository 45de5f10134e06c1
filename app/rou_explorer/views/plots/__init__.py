"""From a `Drawing` to HoloViews elements, and to a plot that follows a drag."""
