"""Numbers such as −999 and 99.00, which archives write for a missing value."""

import numpy as np

from rucore.arrays import Array

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999]
# Beside nines, the ends of a 16-bit integer, and the fill values of climate models.
CODES = np.array([*_NINES, *np.negative(_NINES), 32767, -32767, -32768, 1e20, -1e20])
# These are ordinary temperatures, so they are codes only among values that are never negative.
SHORT_CODES = np.array([-9, -9.9, -9.99, -9.999])
# A number in CODES is taken as a code if it is this many times further from zero than any value.
CLEAR = 2
# It is also one if it occurs REPEATS times, beyond a gap of GAP times the range of the values. A
# true extreme does not recur exactly with nothing near it.
REPEATS, GAP = 3, 0.25
# The largest or smallest value may be an unlisted code only if there are this many distinct values.
# Among fewer, such as doses, it is normal for a value to recur far from the others.
VARIED = 20


def find_codes(values: Array) -> list[float]:
    """The numbers among `values` that are evidently codes for a missing value.

    A code must lie far from the other values: 99 is a code among waves of up to 5 m, but is data
    among flows of up to 90.
    """
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    usual = np.isin(distinct, CODES)
    suspect = usual | np.isin(distinct, SHORT_CODES)
    if distinct.size >= VARIED:
        suspect[[0, -1]] |= counts[[0, -1]] >= REPEATS
    if suspect.all():
        return distinct[np.abs(distinct) >= 999].tolist()
    low, high = distinct[~suspect][[0, -1]]
    recurs = counts >= REPEATS
    far = (distinct / CLEAR < min(low, 0)) | (distinct / CLEAR > max(high, 0))
    gap = GAP * high - GAP * low
    apart = (distinct - gap > high) | ((distinct + gap < low) & (distinct < 0))
    # A number that is not in CODES must recur, and either be both far and apart, or be negative
    # where all the values are positive. If the values include zeros, only SHORT_CODES count in that
    # way, since −1 may mean a trace of rain.
    negative = (distinct < 0) & ((low > 0) | ((low == 0) & np.isin(distinct, SHORT_CODES)))
    clear = np.where(usual, far | (apart & recurs), recurs & (negative | (far & apart)))
    return distinct[suspect & clear].tolist()
