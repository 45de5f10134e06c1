"""Learn a density's shape once, whatever the settings: its modes, edges and tails.

Points are (d, m) arrays throughout, and the caller has silenced NumPy's warnings.
"""
