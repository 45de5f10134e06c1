"""The example notebook runs in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "assets/explorer.ipynb"


@pytest.mark.long
def test_the_example_notebook_runs_and_shows_something_for_each_cell():
    notebook = NotebookClient(nbformat.read(NOTEBOOK, as_version=4), timeout=300).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert [out.text for out in cell.outputs if out.output_type == "stream"] == []
            assert any("text/html" in out.get("data", {}) for out in cell.outputs), cell.source
