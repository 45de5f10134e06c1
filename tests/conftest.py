"""Fixtures for the whole suite."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture
def run_async():
    """`asyncio.run` on a thread of its own, since Playwright leaves a loop running on this one."""
    with ThreadPoolExecutor(1) as thread:
        yield lambda coroutine: thread.submit(asyncio.run, coroutine).result()


@pytest.fixture(scope="session")
def data_file():
    """Find a data set: one that ships, or else one in a `shared/data` folder beside the clone."""

    def find(name):
        for folder in (ROOT / "app/rou_explorer/data", ROOT.parent / "shared/data"):
            if (folder / name).exists():
                return folder / name
        return pytest.skip(f"{name} may not be redistributed, and is not in ../shared/data")

    return find
