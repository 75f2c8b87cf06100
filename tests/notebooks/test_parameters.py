"""Change a chapter's parameters as a reader would, and run all.

The changes are listed in ``tests/papers/<key>_changes.toml``.
"""

import ast
import re
import tomllib

import jupytext
import nbformat
import pytest
from support import ROOT

from lotkarepro import _sources
from lotkarepro.ledger.collect import kernel

PARAMETERS = {
    "lotka1933": {"rate", "midpoint"},
    "gumbel1936": {"men", "women"},
    "lotka1940": {"semi_invariants"},
    "hort1981": {"span", "ratio", "rate"},
    "hort1992": {"females", "survival", "daughters"},
}


def changes(key):
    return tomllib.loads((ROOT / f"tests/papers/{key}_changes.toml").read_text("utf-8"))[
        "change"
    ]


def parameters_cell(notebook):
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return cell


def assigned(code):
    names = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


@pytest.mark.parametrize("key", PARAMETERS)
def test_one_visible_cell_sets_the_parameters_and_the_changes_cover_them(key):
    cell = parameters_cell(jupytext.read(_sources.chapter(key)))
    assert cell.metadata.tags == ["parameters"]
    assert PARAMETERS[key] <= assigned(cell.source)
    tried = " ".join(change["code"] for change in changes(key))
    assert PARAMETERS[key] <= set(re.findall(r"\w+", tried))


def shown(notebook, kind):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    return [output.data[kind] for output in outputs if kind in output.get("data", ())]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "change"), [(key, change) for key in PARAMETERS for change in changes(key)]
)
def test_a_chapter_follows_a_change_and_withholds_its_verdicts(key, change):
    path = _sources.chapter(key).with_suffix(".ipynb")
    before, notebook = (nbformat.read(path, as_version=4) for _ in range(2))
    parameters_cell(notebook).source += f"\n{change['code']}"
    assert kernel.execute(notebook).error is None

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    html = "".join(shown(notebook, "text/html"))
    assert 'class="verdict' not in html
    assert "no verdict applies" in html
    words = " ".join([html, *(output.get("text", "") for output in outputs)])
    assert change.get("says", "") in " ".join(words.split())
    assert not re.search(r"\bnan\b", words)
    assert shown(notebook, "text/plain") != shown(before, "text/plain")
    assert set(shown(notebook, "image/png")) - set(shown(before, "image/png"))
