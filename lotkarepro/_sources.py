"""Where the book's sources are: inside an installed wheel, or at the top of a checkout."""

import subprocess
from pathlib import Path

_PACKAGE = Path(__file__).parent

ROOT = _PACKAGE / "_book" if (_PACKAGE / "_book").is_dir() else _PACKAGE.parent

# A wheel has no history, so its build writes the commit into this file of the package.
STAMP = "commit.txt"
_WHAT_MAKES_THE_BOOK = ("lotkarepro", "notebooks", "book", "_config.yml", "_toc.yml")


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
        return git("rev-parse", "HEAD") + "+" * bool(changes)
    except (OSError, subprocess.CalledProcessError):
        return None
