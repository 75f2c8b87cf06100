"""Where the book's sources are: inside an installed wheel, or at the top of a checkout."""

import re
import subprocess
from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent

# A wheel has no history, so its build writes the commit into this file of the package.
STAMP = "commit.txt"
_WHAT_MAKES_THE_BOOK = ("lotkarepro", "notebooks", "book", "_config.yml", "_toc.yml")
# What a wheel carries beside the package: enough to build the book, and the wheel again.
_CARRIED = ("_*.yml", "book/**/*", "notebooks/**/*.md", "tools/package_book.py")
_CARRIED_FOR_PIP = ("pyproject.toml", "README.md", "LICENSE")


def files() -> dict[str, Path]:
    """The files from which a wheel is built, by their names in a checkout."""
    book = (path for pattern in _CARRIED + _CARRIED_FOR_PIP for path in ROOT.glob(pattern))
    named = {path.relative_to(_PACKAGE.parent).as_posix(): path for path in _PACKAGE.rglob("*")}
    named |= {path.relative_to(ROOT).as_posix(): path for path in book}
    unwanted = re.compile(rf"/\.|/__pycache__/|/_book/|/{STAMP}")
    return {name: p for name, p in named.items() if p.is_file() and not unwanted.search(name)}


def chapter(key: str) -> Path:
    """The chapter on the paper with this key."""
    found = sorted(ROOT.glob(f"notebooks/{key}_*.md"))
    if len(found) != 1:
        raise FileNotFoundError(f"{key} needs one notebook, notebooks/{key}_<topic>.md")
    return found[0]


def apparatus(key: str) -> Path:
    """The notebook that judges a paper's entries: its apparatus, or else its chapter."""
    path = ROOT / "notebooks" / "apparatus" / f"{key}.md"
    return path if path.exists() else chapter(key)


def page(source: Path) -> str:
    """A source's name in ``_toc.yml``."""
    return source.relative_to(ROOT).with_suffix("").as_posix()


def commit() -> str | None:
    """The commit that the sources come from, with a ``+`` if they have changed since."""
    if (_PACKAGE / STAMP).exists():
        return (_PACKAGE / STAMP).read_text("ascii").strip() or None
    if not (ROOT / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True)
        return done.stdout.decode().strip()

    try:
        changes = git("status", "--porcelain", "--", *_WHAT_MAKES_THE_BOOK)
        return git("rev-parse", "HEAD") + ("+" if changes else "")
    except (OSError, subprocess.CalledProcessError):
        return None
