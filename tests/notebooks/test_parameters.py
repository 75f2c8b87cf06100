"""Change a page's parameters as a reader would, and run all.

The changes are those that the page suggests, in comments of the form ``# Try: code``, and
those listed in ``tests/papers/<key>_changes.toml`` or ``<key>_trial.toml``.
"""

import ast
import re
import tomllib

import jupytext
import nbformat
import pandas as pd
import pytest
from support import CHAPTERS, ROOT, TRIALS

from lotkarepro import datasets
from lotkarepro.ledger.collect import kernel

PARAMETERS = {
    "lotka1933_births": {"rate", "midpoint"},
    "gumbel1936_oldest_age": {"men", "women"},
    "lotka1940_renewal": {"semi_invariants"},
    "hort1981_capped_growth": {"span", "ratio", "rate"},
    "hort1992_stationary": {"females", "survival", "daughters", "step"},
    "gumbel1936": {"record"},
    "lotka1940": {"cutoff"},
    "hort1981": {"curve"},
    "hort1992": {"most_migration"},
}


def listed(source, kind):
    key, _, topic = source.stem.partition("_")
    path = ROOT / f"tests/papers/{key}_{'changes' if topic else 'trial'}.toml"
    return tomllib.loads(path.read_text("utf-8")).get(kind, []) if path.exists() else []


def parameters_cell(notebook):
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    return cell


def suggested(source):
    return re.findall(r"^# Try: (.+)", source.read_text("utf-8"), re.MULTILINE)


def changes(source):
    return [{"code": code} for code in suggested(source)] + listed(source, "change")


def each(sources, cases):
    return [
        pytest.param(source, case, id=f"{source.stem}-{number}")
        for source in sources
        for number, case in enumerate(cases(source))
    ]


def assigned(code):
    names = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name))
    return {node.id for node in names if isinstance(node.ctx, ast.Store)}


@pytest.mark.parametrize("source", CHAPTERS + TRIALS, ids=lambda path: path.stem)
def test_one_visible_cell_sets_the_parameters_and_the_changes_cover_them(source):
    cell = parameters_cell(jupytext.read(source))
    assert cell.metadata.tags == ["parameters"]
    wanted = PARAMETERS.get(source.stem, assigned(cell.source))
    assert wanted <= assigned(cell.source)
    tried = " ".join(change["code"] for change in changes(source))
    assert wanted <= set(re.findall(r"\w+", tried))
    assert len(re.findall(r"(?i)\btry\b", cell.source)) == len(suggested(source)) > 0
    assert source in CHAPTERS or listed(source, "spoil")


def shown(notebook, kind):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    return [output.data[kind] for output in outputs if kind in output.get("data", ())]


def rerun(source, change):
    notebook = nbformat.read(source.with_suffix(".ipynb"), as_version=4)
    parameters_cell(notebook).source += f"\n{change['code']}"
    return kernel.execute(notebook)


@pytest.mark.slow
@pytest.mark.parametrize(("source", "change"), each(CHAPTERS + TRIALS, changes))
def test_a_page_follows_a_change_and_withholds_its_verdicts(source, change):
    before, done = nbformat.read(source.with_suffix(".ipynb"), 4), rerun(source, change)
    assert done.error is None

    outputs = [output for cell in done.notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    html = "".join(shown(done.notebook, "text/html"))
    assert 'class="verdict' not in html
    assert source in TRIALS or "no verdict applies" in html
    words = " ".join([html, *(output.get("text", "") for output in outputs)])
    assert change.get("says", "") in " ".join(words.split())
    assert not re.search(r"\bnan\b", words)
    assert shown(done.notebook, "text/plain") != shown(before, "text/plain")
    assert set(shown(done.notebook, "image/png")) - set(shown(before, "image/png"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "change"), each(CHAPTERS + TRIALS, lambda source: listed(source, "refused"))
)
def test_a_page_explains_a_change_that_its_method_cannot_take(source, change):
    assert change["says"] in rerun(source, change).error


@pytest.mark.slow
@pytest.mark.parametrize(("source", "spoil"), each(TRIALS, lambda s: listed(s, "spoil")))
def test_spoiled_data_fail_a_trial(copy, source, spoil):
    names = {"data": datasets.load(spoil["table"]).copy(), "pd": pd}
    exec(spoil["code"], names)
    names["data"].to_csv(copy.root / f"lotkarepro/data/{spoil['table']}.csv")
    done = copy.python("tools/refresh.py", source.relative_to(ROOT))
    assert done.returncode == 1
    assert re.search(f"stopped at AssertionError: .*{re.escape(spoil['says'])}", done.stderr)
