"""Follow CONTRIBUTING.md in a scratch copy, with a book of one made-up paper for speed."""

import re
import shutil
from textwrap import dedent

import pytest
from support import ROOT

TRANSCRIPTION = "lotkarepro/papers/example2000.toml"
NOTEBOOK = "notebooks/example2000_survival.md"
PAGE = "_build/html/notebooks/example2000_survival.html"
TOC = """format: jb-book
root: book/scoreboard
chapters:
  - file: book/errata
  - file: book/verdicts
  - file: notebooks/example2000_survival
"""

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def example(language):
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    return dedent(re.search(rf"(`{{3,}}){language}\n(.*?)^ *\1$", guide, re.S | re.M)[2])


@pytest.fixture
def book(copy):
    for path in [*copy.root.glob("lotkarepro/papers/*"), *copy.root.glob("notebooks/*")]:
        path.unlink()
    copy.write(TRANSCRIPTION, example("toml"))
    copy.write(NOTEBOOK, example("markdown"))
    copy.write("_toc.yml", TOC)
    return copy


def build(book):
    done = book.make("book")
    assert done.returncode == 0, done.stdout + done.stderr
    return book.read(PAGE)


def test_a_sixth_paper_joins_the_book_and_each_build_shows_the_last_edit(book):
    assert book.make("refresh").returncode == 0
    assert book.nbval("notebooks").returncode == 0
    assert re.search(r"example2000 +3 +0 +0 +0 +0 +3", book.check().stdout)
    assert "last group is 0.5525" in build(book)
    assert "Example 2000" in book.read("_build/html/book/scoreboard.html")

    book.edit(TRANSCRIPTION, '"0.552"', '"0.553"')
    book.edit("lotkarepro/stationary.py", "np.append(1.0, ", "np.append(1.0002, ")
    page = build(book)
    assert "last group is 0.5526" in page
    assert ">0.553<" in page
    assert '"0.553"' in book.read("_build/html/ledger.json")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (TRANSCRIPTION, '"0.552"', '"0.560"', "alive, 2 is differs"),
        (NOTEBOOK, "The share", "[The](#nowhere) share", "nowhere"),
    ],
)
def test_a_wrong_number_or_a_warning_fails_the_build(book, name, old, new, message):
    book.edit(name, old, new)
    done = book.make("book")
    assert done.returncode != 0
    assert message in done.stdout + done.stderr


def test_one_setting_turns_on_the_repository_and_launch_buttons(book):
    book.edit("_config.yml", 'url: ""', "url: https://github.com/OWNER/NAME")
    page = build(book)
    assert 'href="https://github.com/OWNER/NAME"' in page
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/notebooks/example2000" in page
    assert "{eval}" not in book.read(
        "_build/html/_sources/notebooks/example2000_survival.ipynb"
    )
