"""The progress bar, and when it keeps silent."""

import io
from contextlib import nullcontext, redirect_stderr

import pytest

import rucore


class Terminal(io.StringIO):
    def isatty(self):
        return True


def printed(stream, around=nullcontext):
    with redirect_stderr(stream), around():
        rucore.tune(rucore.Target(lambda x: -x * x / 2)).sample(10, rng=1)
    return stream.getvalue()


@pytest.fixture
def slow(monkeypatch):
    """Any work counts as long."""
    monkeypatch.setattr(rucore.progress, "BAR_DELAY", 0)
    rucore.show_progress()


def test_long_work_in_a_terminal_shows_its_stage_and_evaluations(slow):
    text = printed(Terminal())
    assert "Searching for modes: 0 evaluations" in text and "Sampling" in text


def test_quick_work_shows_no_bar(monkeypatch):
    monkeypatch.setattr(rucore.progress, "BAR_DELAY", 1000)
    assert printed(Terminal()) == ""


def test_there_is_no_bar_in_a_log_or_under_a_watcher(slow):
    assert printed(io.StringIO()) == printed(Terminal(), rucore.watch) == ""


def test_the_bar_can_be_turned_off(slow):
    rucore.show_progress(False)
    try:
        assert printed(Terminal()) == ""
    finally:
        rucore.show_progress()
