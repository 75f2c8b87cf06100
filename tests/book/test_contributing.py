"""Follow CONTRIBUTING.md in a scratch copy, with a book of one made-up paper for speed."""

import re
import shutil
import site
import venv
from textwrap import dedent

import pytest
from support import ROOT, run

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("make"), reason="make is not installed"),
]

TRANSCRIPTION = "lotkarepro/papers/example2000.toml"
APPARATUS = "notebooks/apparatus/example2000.md"
CHAPTER = "notebooks/example2000_survival.md"
PAGE = "_build/html/notebooks/example2000_survival.html"
TOC = """format: jb-book
root: book/scoreboard
chapters:
  - file: book/errata
  - file: book/verdicts
  - file: notebooks/example2000_survival
"""


def examples(language):
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    blocks = re.findall(rf"(`{{3,}}){language}\n(.*?)^ *\1$", guide, re.S | re.M)
    return [dedent(text) for _, text in blocks]


@pytest.fixture
def book(copy):
    for pattern in "lotkarepro/papers/*", "notebooks/**/*.md", "notebooks/**/*.ipynb":
        for path in list(copy.root.glob(pattern)):
            path.unlink()
    apparatus, chapter = examples("markdown")
    header = apparatus[: apparatus.index("\n# ")]
    copy.write(TRANSCRIPTION, *examples("toml"))
    copy.write(APPARATUS, apparatus)
    copy.write(CHAPTER, f"{header}\n{chapter}")
    copy.write("_toc.yml", f"{TOC}  - file: notebooks/apparatus/example2000\n")
    return copy


def build(book):
    done = book.make("book")
    assert done.returncode == 0, done.stdout + done.stderr
    return book.read(PAGE)


def test_a_sixth_paper_joins_the_book_and_each_build_shows_the_last_edit(book):
    assert book.make("refresh").returncode == 0
    assert "which is not on PyPI" in book.read(CHAPTER.replace(".md", ".ipynb"))
    assert book.nbval("notebooks").returncode == 0
    assert re.search(r"example2000 +3 +0 +0 +0 +0 +3", book.check().stdout)
    page = build(book)
    assert "last group is 0.5525" in page
    assert "built from unknown sources" in page
    assert "Example 2000" in book.read("_build/html/book/scoreboard.html")

    book.misprint("example2000", "Table I", "alive, 2", "0.553")
    book.skew("stationary.survivorship", 1.0002)
    book.edit(CHAPTER, "alive = ", "alive = 1.0002 * ")
    page = build(book)
    assert "last group is 0.5526" in page
    assert ">0.553<" in page
    assert '"0.553"' in book.read("_build/html/ledger.json")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (TRANSCRIPTION, '"0.552"', '"0.560"', "alive, 2 is differs"),
        (CHAPTER, "The share", "[The](#nowhere) share", "nowhere"),
        (CHAPTER, "The share", r"$\nocommand$ The share", "Undefined control sequence"),
        (CHAPTER, "alive = ", "alive = 1.000001 * ", "in the chapter, 0.5525 in the apparatus"),
    ],
)
def test_a_wrong_number_a_warning_or_a_disagreement_fails_the_build(
    book, name, old, new, message
):
    book.edit(name, old, new)
    done = book.make("book")
    assert done.returncode != 0
    assert message in done.stdout + done.stderr


def test_one_setting_turns_on_the_buttons_and_one_notebook_may_do_both_jobs(book):
    (book.root / APPARATUS).replace(book.root / CHAPTER)
    book.write("_toc.yml", TOC)
    book.edit("_config.yml", 'url: ""', "url: https://github.com/OWNER/NAME")
    page = build(book)
    assert 'id="example2000--Table-I-alive-2"' in page
    assert 'href="https://github.com/OWNER/NAME"' in page
    stored = "notebooks/example2000_survival.ipynb"
    assert f"mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/{stored}" in page
    assert f"colab.research.google.com/github/OWNER/NAME/blob/main/{stored}" in page
    download = book.read(f"_build/html/_sources/{stored}")
    assert "lotkarepro[notebooks] @ git+https://github.com/OWNER/NAME@main" in download


RUN_NOTEBOOK = """
import sys, nbclient, nbformat
nbclient.execute(nbformat.read(sys.argv[1], as_version=4))
"""


def test_a_notebook_installs_the_package_from_git_and_its_builds_name_the_commit(
    book, tmp_path
):
    def succeed(*command, cwd=tmp_path):
        done = run(*command, cwd=cwd, PATH=f"{bare}/bin:/usr/local/bin:/usr/bin:/bin")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.strip()

    # An environment that borrows all but the project itself from this one.
    venv.create(bare := tmp_path / "bare", with_pip=True, symlinks=True)
    (packages,) = bare.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    assert run(bare / "bin/python", "-c", "import lotkarepro", cwd=tmp_path).returncode == 1

    book.edit("_config.yml", 'url: ""', f"url: file://localhost{book.root}")
    book.write(".gitignore", (ROOT / ".gitignore").read_text("utf-8"))
    assert book.make("refresh").returncode == 0
    git = "git", "-c", "user.name=A", "-c", "user.email=a@example.org"
    for step in ("init", "-b", "main"), ("add", "."), ("commit", "-m", "All"):
        succeed(*git, *step, cwd=book.root)
    commit = succeed(*git, "rev-parse", "HEAD", cwd=book.root)[:7]

    succeed("python", "-c", RUN_NOTEBOOK, book.root / CHAPTER.replace(".md", ".ipynb"))
    succeed("python", "-m", "lotkarepro", "build", "site")
    assert f"(commit {commit})" in (tmp_path / "site/book/errata.html").read_text("utf-8")

    name = "from lotkarepro.site import edition; print(edition.name())"
    (packages / TRANSCRIPTION).write_text(book.read(TRANSCRIPTION) + "\n")
    assert succeed("python", "-c", name).endswith(f"{commit}, with changed sources)")
    book.append(TRANSCRIPTION, "\n")
    assert book.python("-c", name).stdout.strip().endswith(f"{commit}, with changed sources)")
