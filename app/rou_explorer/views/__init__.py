"""The page, from Panel widgets and HoloViews plots. Views only present results."""
