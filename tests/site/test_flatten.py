"""From MyST to a notebook that any viewer can show."""

import nbformat
import pytest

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
