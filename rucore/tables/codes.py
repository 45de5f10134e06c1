"""Numbers such as −999 and 99.00, which archives write for a missing value."""

import numpy as np

from rucore.arrays import Array

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999]
# Beside nines, the ends of a 16-bit integer, and the fill values of climate models.
CODES = np.array([*_NINES, *np.negative(_NINES), 32767, -32767, -32768, 1e20, -1e20])
# These are ordinary temperatures, so they are codes only among values that are never negative.
SHORT_CODES = np.array([-9, -9.9, -9.99, -9.999])
# A code lies this many times further from zero than any value...
CLEAR = 2
# ...or it recurs this often, past a gap of this share of the values' range. A true extreme does not
# recur exactly with nothing near it.
REPEATS, GAP = 3, 0.25


def find_codes(values: Array) -> list[float]:
    """The usual codes that stand clear of the other values. Among them, 99 is just a number."""
    values = values[np.isfinite(values)]
    suspect = np.isin(values, CODES) | np.isin(values, SHORT_CODES)
    rest = values[~suspect]
    found = zip(*np.unique(values[suspect], return_counts=True), strict=True)
    if not rest.size:
        return [float(code) for code, _ in found if abs(code) >= 999]
    low, high = rest.min(), rest.max()

    def is_clear(code: float, count: int) -> bool:
        if code in SHORT_CODES:
            return low >= 0 and count >= REPEATS
        far = not min(low, 0) <= code / CLEAR <= max(high, 0)
        apart = max(code - high, low - code if code < 0 else 0) > GAP * (high - low)
        return far or (apart and count >= REPEATS)

    return [float(code) for code, count in found if is_clear(code, count)]
