"""The released commit, unpacked beside this one so that both can be timed in one run."""

import io
import os
import subprocess
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "4f041df"
ROOT = Path(__file__).parent.parent


@contextmanager
def released() -> Iterator[Path]:
    """A folder that holds the release's files."""
    archive = subprocess.check_output(["git", "-C", ROOT, "archive", "--format=zip", COMMIT])
    with TemporaryDirectory() as folder, zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)
        yield Path(folder)


def environment(root: Path) -> dict[str, str]:
    """Variables under which a child process imports `rucore` and `rou_explorer` from this tree."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (root, root / "app")))}
