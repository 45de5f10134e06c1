"""The tabs below the plots, and what each computes. `views/tabs/` shows the results."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rou_explorer.compute import compare, curves, others, player, posterior, summary
from rou_explorer.settings import Settings


@dataclass(frozen=True)
class Tab:
    """A view that is computed only while it is open.

    Attributes
    ----------
    compute
        A pure function of the settings, which runs off the event loop once the first screen is
        drawn. It may yield ever fuller results. The message of a `ValueError` is shown instead.
    applies
        Whether the tab is offered for these settings.
    live
        Whether it follows a drag, and does not wait for the slider to rest.
    """

    label: str
    compute: Callable[[Settings], Any]
    applies: Callable[[Settings], bool] = lambda settings: True
    live: bool = True


TABS = {
    "box": Tab("Box and summary", summary.compute, live=False),
    "posterior": Tab("Posterior", posterior.compute, posterior.applies),
    "compare": Tab("Compare", compare.compute),
    "curves": Tab("pa curves", curves.compute),
    "step": Tab("Step through", player.compute),
    "others": Tab("Others", others.compute),
}
FIRST = next(iter(TABS))
