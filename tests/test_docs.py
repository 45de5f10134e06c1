"""The documentation's examples run, its links lead somewhere, and it names all that is exported."""

import functools
import re
from pathlib import Path

import pytest

import rou_explorer
import rucore

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_python_examples_run_in_order(page, monkeypatch, tmp_path):
    # Some of them write files.
    for folder in ("app", "assets", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    quietly = functools.partial(rou_explorer.explore, show=False, block=False)
    monkeypatch.setattr(rou_explorer, "explore", quietly)
    names = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names)  # noqa: S102
    assert names.keys() - {"__builtins__"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_project_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / path if path else page
        assert linked.exists(), path
        assert not anchor or anchor in anchors(linked), anchor


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_dashboard_imports_only_documented_modules_of_the_engine():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    source = "\n".join(path.read_text("utf-8") for path in (ROOT / "app").rglob("*.py"))
    modules = set(re.findall(r"^ *(?:from|import) (rucore[\w.]*)", source, re.MULTILINE))
    assert "rucore.formula" in modules
    assert [module for module in modules if f"`{module}`" not in reference] == []


def test_every_exported_name_is_documented():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in rucore.__all__ if name not in reference] == []
