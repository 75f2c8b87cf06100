"""From MyST to a notebook that any viewer can show."""

import sys

import nbformat
import pytest
from support import ROOT

from lotkarepro.site.flatten import flatten


def flattened(myst, evaluated=()):
    cells, kernel = [nbformat.v4.new_markdown_cell(myst)], {"name": "k", "display_name": "k"}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    return flatten(notebook, evaluated).cells[0].source


def test_flattening_fills_in_each_value_where_it_stood():
    myst = "(top)=\n# T\n\n{eval}`x` then {eval}`x`, see [here](#top), $[a](b)$\n"
    myst += "\n```{note}\nSo.\n```"
    plain = "# T\n\n1 then 2, see here, $[a](b)$\n\n> **Note.** So."
    assert flattened(myst, [("x", "1"), ("x", "2")]) == plain


def test_flattening_refuses_myst_that_it_does_not_know():
    with pytest.raises(ValueError, match="no plain form"):
        flattened("See {cite}`kurtz`.")


def test_a_citation_is_written_out_and_an_unknown_one_refused():
    assert flattened("{cite:t}`feller1941` {cite:p}`pearl1920`") == (
        "Feller (1941) (Pearl and Reed, 1920)"
    )
    with pytest.raises(ValueError, match="no entry 'nobody'"):
        flattened("{cite:t}`nobody`")


def test_the_opening_picture_stands_above_the_code_that_draws_it():
    v4, look = nbformat.v4, {"figure": {"caption": "See."}, "image": {"alt": "A line"}}
    figure = v4.new_code_cell("draw()", metadata={"tags": ["opening"], "mystnb": look})
    figure.outputs = [v4.new_output("display_data", {"image/png": "AAAA"})]
    cells = [v4.new_markdown_cell("# T"), v4.new_code_cell("x = 1"), figure]
    kernel = {"name": "k", "display_name": "k"}
    _, picture, *rest = flatten(
        v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), []
    ).cells
    assert picture.source == "![A line](attachment:answer.png)\n\nSee."
    assert picture.attachments == {"answer.png": {"image/png": "AAAA"}}
    assert [cell.source for cell in rest[-3:]] == ["x = 1", "draw()", "See."]


@pytest.mark.parametrize("absent", ["lotkarepro", "matplotlib", "pymort", "sympy"])
def test_the_first_cell_names_what_is_missing_and_how_to_get_it(absent, monkeypatch):
    stored = nbformat.read(ROOT / "notebooks/connections.ipynb", as_version=4)
    first = next(cell.source for cell in stored.cells if cell.cell_type == "code")
    if "%pip" in first:
        pytest.skip("a published book installs the package from its repository")
    exec(first, {})
    monkeypatch.setitem(sys.modules, absent, None)
    with pytest.raises(ModuleNotFoundError, match=rf"(?s)Missing: {absent}\..*whl\[notebooks"):
        exec(first, {})
