"""Someone who has only the built site gets from it to a notebook that has run."""

import os
import shlex
import shutil
import venv

import nbformat
import pytest
from bs4 import BeautifulSoup
from support import NOTEBOOKS, ROOT, python, run

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="uses bin/")]


def offer(page):
    """The notebook, the package and the command that a page offers."""
    found = BeautifulSoup(page.read_text("utf-8"), "html.parser").select_one(".offer")
    notebook, package = ((page.parent / link["href"]).resolve() for link in found.select("a"))
    return notebook, package, found.code.get_text()


def test_every_download_and_the_page_on_rerunning_give_the_one_command(site):
    offers = {offer(site / s.relative_to(ROOT).with_suffix(".html"))[1:] for s in NOTEBOOKS}
    ((package, command),) = offers
    rerun = BeautifulSoup((site / "book/reproduce.html").read_text("utf-8"), "html.parser")
    assert command in rerun.select_one("#rerun").get_text()
    assert rerun.select_one(f"#rerun a[href='../{package.name}']")


def test_a_chapter_and_a_trial_run_in_a_clean_environment(site, tmp_path):
    chapter, package, command = offer(site / "notebooks/lotka1933_births.html")
    trial, *_ = offer(site / "notebooks/trials/gumbel1936.html")
    for file in chapter, trial, package:
        shutil.copy(file, tmp_path)
    pip, install, *arguments = shlex.split(command)
    assert (pip, install) == ("pip", "install")

    venv.create(tmp_path / "venv", with_pip=True, symlinks=True)
    binaries = tmp_path / "venv/bin"
    # pip itself must take the file as the command names it. uv then brings the rest sooner.
    done = run(binaries / "pip", "install", "--no-deps", *arguments, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    pins = ("--constraint", ROOT / "requirements.lock")
    done = python(ROOT / "tools/install.py", "venv", *pins, f"./{arguments[0]}", cwd=tmp_path)
    assert done.returncode == 0, done.stderr

    for name in chapter.name, trial.name:
        path = f"{binaries}{os.pathsep}{os.defpath}"
        done = run("jupyter", "execute", "--output=ran", name, cwd=tmp_path, PATH=path)
        assert done.returncode == 0, done.stderr
        cells = nbformat.read(tmp_path / "ran.ipynb", as_version=4).cells
        assert all(cell.metadata.execution for cell in cells if cell.cell_type == "code")
    edition = "from lotkarepro.site import edition; print(edition.name())"
    name = run(binaries / "python", "-c", edition, cwd=tmp_path).stdout.strip()
    assert name
    assert name in (site / "book/index.html").read_text("utf-8")
