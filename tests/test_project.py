"""The project's files agree with one another, and imports run one way."""

import ast
import inspect
import re
import sys
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions, requires

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, code_lines, python

import lotkarepro
from lotkarepro import cli
from lotkarepro.ledger import scoreboard, transcription
from lotkarepro.ledger.display import standing

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
WANTED = PROJECT["dependencies"] + EXTRAS["book"] + EXTRAS["lab"] + EXTRAS["dev"]
METHODS = {*lotkarepro._METHODS}


def read(name):
    return (ROOT / name).read_text("utf-8")


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def test_the_lock_pins_every_requirement_within_its_range():
    lines = read("requirements.lock").splitlines()
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .*)?", line) for line in lines)
    pins = [re.split("==| ; ", line)[:2] for line in lines]
    for wanted in map(Requirement, WANTED):
        versions = [version for name, version in pins if name == wanted.name]
        assert versions, f"{wanted.name} is not locked: run `make lock`"
        assert all(version in wanted.specifier for version in versions), wanted
    assert names(lines).isdisjoint(names(EXTRAS["bench"]))


def test_the_conda_environment_has_the_projects_requirements():
    *listed, last = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert listed[:2] == [f"python{PROJECT['requires-python']}", "pip"]
    assert (
        set(PROJECT["dependencies"]) | {"jupyter-book>=1,<2"} <= set(listed[2:]) <= set(WANTED)
    )
    assert last == {"pip": ["--editable .[book,lab,dev]"]}


def test_the_command_line_looks_for_the_whole_book_extra():
    providers = packages_distributions()
    looked_for = names(providers.get(module, [module])[0] for module in cli.BOOK_MODULES)
    assert looked_for <= names(EXTRAS["book"])
    brought = set(looked_for)
    for _ in range(2):
        needs = (Requirement(text) for name in brought for text in requires(name) or ())
        brought |= {canonicalize_name(need.name) for need in needs if not need.marker}
    assert names(EXTRAS["book"]) <= brought


def test_the_package_declares_whatever_it_imports():
    providers = packages_distributions()
    found = {name for path in ROOT.glob("lotkarepro/**/*.py") for name in imports(path)}
    outside = {n for n in found if not n.startswith(".") and n not in sys.stdlib_module_names}
    declared = names(PROJECT["dependencies"] + EXTRAS["book"])
    assert {name for name in outside if not names(providers[name]) & declared} == set()
    assert set(EXTRAS["notebooks"]) <= set(EXTRAS["book"])


@pytest.mark.parametrize(
    ("schema", "name"),
    [
        ("citation-file-format", "CITATION.cff"),
        ("github-workflows", ".github/workflows/book.yml"),
    ],
)
def test_files_match_their_schemas(schema, name):
    options = ("--builtin-schema", f"vendor.{schema}", "--force-filetype", "yaml")
    done = python("-m", "check_jsonschema", *options, name, cwd=ROOT)
    assert done.returncode == 0, done.stdout


def test_the_citation_has_the_version_and_every_paper():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert citation["version"] == lotkarepro.__version__
    titles = [transcription.load(key).title for key in transcription.paper_keys()]
    assert [reference["title"] for reference in citation["references"]] == titles


def test_the_readme_shows_the_scoreboards_totals():
    papers = map(transcription.load, transcription.paper_keys())
    counts = Counter(standing(entry) for paper in papers for entry in paper.entries)
    header = f"| {' | '.join(scoreboard.COLUMNS)} |"
    totals = f"| {' | '.join(str(counts[name]) for name in scoreboard.COLUMNS)} |"
    lines = read("README.md").splitlines()
    assert lines[lines.index(header) + 2] == totals


def test_the_api_page_opens_with_a_summary_of_every_function():
    summary = read("book/api.md").split("\n## ")[0].split()
    for name in METHODS:
        module = getattr(lotkarepro, name)
        functions = [f for f in module.__all__ if inspect.isfunction(getattr(module, f))]
        assert {f"{name}.{function}" for function in functions} <= set(summary)


def imports(path):
    """Outside packages by name, and the package's own parts as `.name`."""
    found = set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path.name} has a relative import"
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return {re.match(r"\.?\w+", name.removeprefix("lotkarepro"))[0] for name in found}


def is_method(name):
    return name.lstrip(".") in METHODS


def test_methods_import_only_numpy_scipy_and_one_another():
    package = ROOT / "lotkarepro"
    paths = [
        p
        for name in METHODS
        for p in [*package.glob(f"{name}.py"), *package.glob(f"{name}/*.py")]
    ]
    assert len(paths) >= len(METHODS)
    files = {"csv", "io", "json", "os", "pathlib", "tomllib"}
    plain = sys.stdlib_module_names - files
    for path in paths:
        others = {name for name in imports(path) if not is_method(name)}
        # pandas is for `to_frame` and for dates, and is loaded only on their first use.
        assert others <= {"numpy", "scipy", "pandas", "._checks", "._ages", *plain}, path.name


def test_at_most_three_private_modules_lie_at_the_top():
    assert len([*ROOT.glob("lotkarepro/_[!_]*.py")]) <= 3


def test_the_ledger_knows_no_method_and_no_site():
    for path in ROOT.glob("lotkarepro/ledger/**/*.py"):
        own = {name for name in imports(path) if name.startswith(".")}
        assert own <= {".ledger", "._sources"}, path.name


def test_the_site_knows_no_method():
    for path in ROOT.glob("lotkarepro/site/*.py"):
        assert not any(map(is_method, imports(path))), path.name


def test_transcriptions_are_data_only():
    assert {path.suffix for path in ROOT.glob("lotkarepro/papers/*")} == {".toml"}


def test_importing_the_methods_loads_nothing_heavy():
    code = f"import sys; from lotkarepro import {', '.join(METHODS)}; print(*sys.modules)"
    loaded = set(python("-c", code, cwd=ROOT).stdout.split())
    assert "lotkarepro.renewal" in loaded
    assert loaded.isdisjoint({"sympy", "matplotlib", "pandas", "IPython", "lotkarepro.ledger"})


def test_the_package_stays_small():
    sizes = {p: code_lines(p.read_text("utf-8")) for p in ROOT.glob("lotkarepro/**/*.py")}
    assert sum(sizes.values()) <= 7200
    assert [path.name for path, size in sizes.items() if size > 240] == []


def test_completion_finds_the_methods_before_they_are_imported():
    listed = python("-c", "import lotkarepro; print(*dir(lotkarepro))", cwd=ROOT).stdout.split()
    assert METHODS | {"read_table", "InputError"} <= set(listed)
