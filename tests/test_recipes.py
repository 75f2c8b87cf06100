"""A reader may copy any one recipe, so none may lean on another."""

import ast
import builtins
import os
import re
import subprocess
import sys

import pytest
from support import ROOT

PAGE = (ROOT / "notebooks/own_data.md").read_text("utf-8")
CELL = re.compile(r"^```\{code-cell\}[^\n]*\n(?:---\n.*?^---\n)?(.*?)^```", re.M | re.S)
RECIPES = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])


@pytest.mark.parametrize("title", RECIPES)
def test_a_recipe_stands_alone_and_goes_from_a_file_to_a_plot(title):
    code = "\n".join(CELL.findall(RECIPES[title]))
    known = set(dir(builtins))
    for statement in ast.parse(code).body:
        nodes = list(ast.walk(statement))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        known |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
        known |= {n.asname or n.name for n in nodes if isinstance(n, ast.alias)}
        known |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
        known |= {n.arg for n in nodes if isinstance(n, ast.arg)}
        assert {name.id for name in names} <= known
    assert "read_table(" in code
    assert code.endswith("plt.show()\n")


@pytest.mark.slow
@pytest.mark.parametrize("title", RECIPES)
def test_a_copied_recipe_runs_and_warns_only_where_the_page_says_so(title, tmp_path):
    # The page prints its warnings through a folded cell, which a reader does not copy.
    no_window = "import matplotlib.pyplot; matplotlib.pyplot.show = lambda: None"
    code = "\n".join([no_window, *CELL.findall(RECIPES[title])])
    script = tmp_path / "recipe.py"
    script.write_text(code, "utf-8")
    done = subprocess.run(
        [sys.executable, script],
        env=os.environ | {"MPLBACKEND": "agg"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    announced = len(re.findall(r"it\s+gives\s+a\s+warning", RECIPES[title]))
    assert re.findall(r"recipe\.py:\d+: (\w+):", done.stderr) == ["DataWarning"] * announced
