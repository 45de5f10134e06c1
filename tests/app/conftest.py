import pytest

from rou_explorer import url
from rou_explorer.densities import uploaded
from rou_explorer.settings import Settings
from rou_explorer.state.store import Store
from rou_explorer.views.controls import Controls


@pytest.fixture
def settings_for():
    """The settings of a link, and with `content` those of a visitor who has uploaded that."""

    def make(query="", content=None, file="data.csv", **options):
        start = Settings()
        if content is not None:
            content = content.encode() if isinstance(content, str) else content
            upload = uploaded.read(uploaded.Source(content, file, options))
            start = Settings(own=(upload.density,)).retarget(uploaded.KEY)
        settings, problems = url.read(query, start)
        assert not problems
        return settings

    return make


@pytest.fixture
def shown():
    """The labels, chosen values and HTML of one view, a line each, with no browser."""

    def text(view, settings, upload=None, refusal=None, opened=()):
        ui = Controls(Store(settings))
        ui.store.intake.upload, ui.store.intake.refusal, ui.opened = upload, refusal, set(opened)
        parts = view(ui).select()
        said = (getattr(part, key, None) for part in parts for key in ("label", "value", "object"))
        return "\n" + "".join(f"{each}\n" for each in said if isinstance(each, str))

    return text
