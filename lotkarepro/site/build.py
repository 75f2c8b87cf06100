"""Build the site, and put it in a folder without harming anything else that is there."""

import json
import shutil
import subprocess
import sys
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from lotkarepro import _sources

# Lists what a build wrote, with a digest of each file. Only those files, unchanged, may be
# replaced or removed by the next build.
MANIFEST = ".lotkarepro-build.json"


class BuildError(Exception):
    """The site could not be built, or could not be put in its folder."""


def build(folder: Path, report: Callable[[str], None]) -> None:
    """Run every notebook and write the site into `folder`."""
    _refuse_clashes(folder, {"index.html"})  # before the slow part
    report("Running the notebooks and building the pages. This takes a minute or two.")
    with TemporaryDirectory() as scratch:
        launch = "from jupyter_book.cli.main import main; main()"
        command = [sys.executable, "-c", launch, "build", str(_sources.ROOT)]
        done = subprocess.run(
            [*command, "--warningiserror", "--keep-going", "--path-output", scratch],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=scratch,
            check=False,
        )
        if done.returncode:
            report(done.stdout.decode(errors="replace"))
            raise BuildError(f"the build failed, as shown above; {folder} was not touched")
        publish(Path(scratch, "_build", "html"), folder)


def publish(site: Path, folder: Path) -> None:
    """Copy a built site into `folder`, in place of the one last copied there."""
    files = {p.relative_to(site).as_posix(): p for p in sorted(site.rglob("*")) if p.is_file()}
    _refuse_clashes(folder, set(files))
    for name in _made_here(folder):
        (folder / name).unlink()
    folder.mkdir(parents=True, exist_ok=True)
    # The list goes first, so that an interrupted copy can be repeated.
    digests = {name: _digest(path) for name, path in files.items()}
    (folder / MANIFEST).write_text(json.dumps({"files": digests}, indent=1), "utf-8")
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)


def _digest(path: Path) -> str:
    return sha256(path.read_bytes()).hexdigest()


def _made_here(folder: Path) -> set[str]:
    """The files in `folder` that an earlier build wrote and nobody has changed since."""
    manifest = folder / MANIFEST
    if not manifest.exists() and not manifest.is_symlink():
        return set()
    try:
        if manifest.is_symlink():
            raise ValueError("a link")
        digests = dict(json.loads(manifest.read_text("utf-8"))["files"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise BuildError(
            f"{manifest} is not a build's own list: choose another folder"
        ) from error
    inside = folder.resolve()
    return {
        name
        for name, digest in digests.items()
        if (path := (inside / name).resolve()) == inside / name  # no link, no way out
        and path.is_relative_to(inside)
        and path.is_file()
        and _digest(path) == digest
    }


def _refuse_clashes(folder: Path, names: set[str]) -> None:
    for path in (folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise BuildError(f"{path} is a file: name a folder to build into")
    files = {folder / name for name in names - _made_here(folder)}
    folders = {folder / parent for name in names for parent in Path(name).parents[:-1]}
    clashes = [p for p in files if p.is_symlink() or p.exists()]
    clashes += [p for p in folders if p.is_symlink() or (p.exists() and not p.is_dir())]
    if clashes:
        raise BuildError(
            f"{min(clashes)} was not made by lotkarepro, or was changed since, and is in the "
            "way: move it or choose another folder. Nothing was written"
        )
