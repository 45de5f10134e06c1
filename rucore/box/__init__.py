"""Step 3: transform the variables and find the bounding box, for one choice of settings.

These are the names that later steps use most.
"""

from rucore.box.checking import checked_fit
from rucore.box.fitting import fit
from rucore.box.options import Options, check
from rucore.box.result import LOW_PA, Boxes, Fit
from rucore.box.transforms.chain import Chain
from rucore.box.yardstick import normal_pa

__all__ = ["LOW_PA", "Boxes", "Chain", "Fit", "Options", "check", "checked_fit", "fit", "normal_pa"]
