"""Learn a density's shape once, whatever the settings: its modes, edges and tails.

Points are (d, m) arrays in free coordinates z (see `coordinates.py`), and the caller has silenced
NumPy's warnings. A *frame* is a matrix whose columns are steps of about one standard deviation, and
distances are measured in those *frame units*. A maximum is *smooth* if it has a Hessian, and
otherwise *rough*: a cusp, a pole, a flat top or a point on the edge of the support.
"""
