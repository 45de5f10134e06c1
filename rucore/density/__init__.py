"""Step 1: the density to be sampled, however it was written, as a function of batches.

These are the names that later steps use most.
"""

from rucore.density.derived import from_original, is_mapped, to_original
from rucore.density.known import KnownPoints
from rucore.density.target import Target
from rucore.density.transform import Transform

__all__ = ["KnownPoints", "Target", "Transform", "from_original", "is_mapped", "to_original"]
