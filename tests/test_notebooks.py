"""The notebooks run from top to bottom, and are committed with clean outputs."""

import json
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import bsmilp

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    """With those inside widgets, where an error does not stop the run."""
    widgets = notebook.metadata.get("widgets", {}).get("application/vnd.jupyter.widget-state+json", {})
    holders = [*code_cells(notebook), *(widget["state"] for widget in widgets.get("state", {}).values())]
    return [output for holder in holders for output in holder.get("outputs", [])]


def complaints(notebook):
    return [out for out in outputs(notebook) if out["output_type"] == "error" or out.get("name") == "stderr"]


def count_pictures(notebook):
    return sum("image/png" in out.get("data", {}) for cell in code_cells(notebook) for out in cell.outputs)


def seconds_for(cell):
    """Any other cell may have to compile."""
    return 30 if "interact(" in cell.source else 600


def test_all_five_are_found():
    assert [path.name[0] for path in NOTEBOOKS] == list("12345")


@each_notebook
def test_runs_cleanly_and_leaves_no_file(path, tmp_path, monkeypatch):
    # nbclient echoes a widget's output to the kernel on the socket where it awaits the cell's reply, and then
    # now and again sleeps through that reply (jupyter/nbclient 312). It keeps the output without the echo.
    monkeypatch.setattr("nbclient.output_widget.OutputWidget.sync_state", lambda _: None)
    notebook = nbformat.read(path, as_version=4)
    committed_pictures = count_pictures(notebook)
    NotebookClient(notebook, timeout_func=seconds_for, resources={"metadata": {"path": tmp_path}}).execute()
    # Matplotlib says so on standard error when its first start on a machine is slow.
    assert [out for out in complaints(notebook) if "font cache" not in out.get("text", "")] == []
    assert count_pictures(notebook) == committed_pictures > 0
    assert list(tmp_path.iterdir()) == []


@each_notebook
def test_is_committed_small_and_with_the_outputs_of_one_run(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in code_cells(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    assert complaints(notebook) == []
    assert path.stat().st_size < 500_000
    texts = [out.get("text") or out["data"]["text/plain"] for out in outputs(notebook)]
    assert not re.search(r"(?<![\w/])/[a-z]+/\w", json.dumps(texts)), "an output shows a path"


@each_notebook
def test_each_exercise_has_a_solution_that_checks_itself(path):
    cells = nbformat.read(path, as_version=4).cells
    solutions = [
        cells[place + 1]
        for place, cell in enumerate(cells)
        if cell.cell_type == "markdown" and re.search(r"^\*\*\d\. ", cell.source, re.MULTILINE)
    ]
    assert solutions
    for cell in solutions:
        assert "solution" in cell.metadata.tags
        assert re.search(r"^ *assert ", cell.source, re.MULTILINE)


@each_notebook
def test_uses_only_public_names_and_links_to_files_that_exist(path):
    source = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
    assert set(re.findall(r"\bbsmilp\.(\w+)", source)) <= set(bsmilp.__all__)
    assert not re.search(r"^(from|import) (approx|instances)\b", source, re.MULTILINE)
    for target in re.findall(r"\]\((?!https://)([^)]+)\)", source):
        assert (path.parent / target).is_file()
