import numpy as np
import pytest

from rou_explorer.palette import PIECES, Look

# The contrast ratios that WCAG 2 asks of text and of graphics.
TEXT, GRAPHIC = 4.5, 3.0


def luminance(colour):
    light = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(light <= 0.04045, light / 12.92, ((light + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("look", [Look(dark=False), Look(dark=True)])
def test_text_and_marks_stand_out_in_both_themes(look):
    def contrast(*names):
        low, high = sorted(luminance(look.colour(name)) + 0.05 for name in names)
        return high / low

    for name in ("text", "muted", "sample", "wrong"):
        assert min(contrast(name, "card"), contrast(name, "page")) >= TEXT, name
    assert contrast("mode", "card") >= TEXT
    for name in ("density", "box", "rival", "squeeze", *PIECES):
        assert contrast(name, "card") >= GRAPHIC, name
