"""Reads one visitor's uploads off the event loop, and keeps the latest."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rou_explorer.densities import uploaded
from rou_explorer.densities.uploaded import Refusal, Source, Upload
from rou_explorer.limits import MAX_UPLOAD_BYTES
from rou_explorer.state.worker import Lane, explain
from rucore import Progress

# Anything smaller is read before a progress bar could be seen.
NOTICEABLE_BYTES = 500_000


def too_large(size: int) -> str:
    return f"it has {size / 1e6:,.1f} MB, and the limit is {MAX_UPLOAD_BYTES / 1e6:.0f} MB"


class Intake:
    """`upload` is the data in use, and `refusal` says why the latest file could not be read.

    A file that cannot be read leaves the earlier upload in use. Call this from the event loop.
    After each file, `changed` is called with the upload that was in use before it.
    """

    def __init__(
        self,
        lane: Lane,
        progress: Callable[[Progress | None], None],
        changed: Callable[[Upload | None], None],
    ) -> None:
        self._lane, self._progress, self._changed = lane, progress, changed
        self.upload: Upload | None = None
        self.refusal: Refusal | None = None

    def read(self, source: Source) -> None:
        size = len(source.content)
        if 0 < size <= MAX_UPLOAD_BYTES:
            self._lane.submit(partial(uploaded.read, source), partial(self._finish, source))
            if size > NOTICEABLE_BYTES and self._lane.busy:
                self._progress(Progress(stage=uploaded.READING))
            return
        self._lane.drop()
        self.refusal = Refusal(source.file, too_large(size) if size else "it is empty")
        self._changed(self.upload)

    def _finish(self, source: Source, result: Any) -> None:
        before = self.upload
        if isinstance(result, Upload):
            self.upload, self.refusal = result, None
        elif isinstance(result, Refusal):
            self.refusal = result
        else:
            self.refusal = Refusal(source.file, explain(result))
        self._changed(before)
