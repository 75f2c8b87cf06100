"""A reader may copy any one recipe, so none may lean on another."""

import ast
import builtins
import re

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
