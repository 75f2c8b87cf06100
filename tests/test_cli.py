"""The two commands, and the care that `build` takes of other people's files."""

import json

import pytest
from support import python

from lotkarepro import cli
from lotkarepro.site.build import MANIFEST, BuildError, publish


def test_check_prints_one_json_list_and_its_progress_apart(tmp_path):
    done = python("-m", "lotkarepro", "check", "hort1992", "--json", cwd=tmp_path)
    assert done.returncode == 0
    assert "hort1992: running" in done.stderr
    assert list(tmp_path.iterdir()) == []
    (total,) = [
        record
        for record in json.loads(done.stdout)
        if (record["place"], record["item"]) == ("Stationary population", "women, total")
    ]
    # F / c times the sum of the chances of reaching each age group.
    recomputed = 4081 / 2.36 * (1 + 0.8 + 0.72 + 0.576 + 0.4032 + 0.24192 + 0.12096 + 0.036288)
    assert total["recomputed"] == pytest.approx(recomputed, rel=1e-11)
    expected = {
        "kind": "number",
        "printed": "6741.21",
        "as_read": None,
        "verdict": "consistent",
    }
    assert total.items() >= expected.items()


def test_check_prints_the_scoreboard(capsys):
    assert cli.main(["check", "hort1992", "hort1992"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    # Eight rows for each sex and the men's total are exact.
    assert lines.count(["Stationary", "population", "17", "1", "-", "-", "-", "-"]) == 1


def test_an_unknown_paper_gets_one_line(capsys):
    assert cli.main(["check", "lotka1999"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "unknown paper 'lotka1999': choose from lotka1933" in line


@pytest.mark.parametrize("command", ["check", "build"])
def test_a_missing_extra_gets_one_line(command, capsys, monkeypatch):
    monkeypatch.setattr(cli, "BOOK_MODULES", ("a_module_that_is_not_installed",))
    assert cli.main([command]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "install lotkarepro[book]" in line


@pytest.mark.parametrize("target", [".", "index.html", "index.html/below"])
def test_build_refuses_at_once_to_overwrite(target, tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert cli.main(["build", str(tmp_path / target)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "index.html" in line
    assert contents(tmp_path) == {"index.html": "mine"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in paths}


def test_a_rebuild_replaces_its_own_files_and_keeps_the_rest(tmp_path):
    out = fill(tmp_path / "out", {"notes.txt": "mine"})
    publish(fill(tmp_path / "a", {"index.html": "1", "old/x": "1", "old/edited": "1"}), out)
    fill(out, {"old/added": "mine", "old/edited": "mine"})
    publish(fill(tmp_path / "b", {"index.html": "2"}), out)
    kept = dict.fromkeys(["notes.txt", "old/added", "old/edited"], "mine")
    assert contents(out) == {"index.html": "2"} | kept


@pytest.mark.parametrize("name", ["index.html", "book/page.html", "book", "book/page.html/x"])
def test_a_clash_stops_a_rebuild_before_anything_changes(name, tmp_path):
    out = tmp_path / "out"
    publish(fill(tmp_path / "a", {"index.html": "1", "other": "1"}), out)
    before = contents(fill(out, {name: "mine"}))
    with pytest.raises(BuildError, match="in the way"):
        publish(fill(tmp_path / "b", {"index.html": "2", "book/page.html": "2"}), out)
    assert contents(out) == before


def test_a_build_never_writes_through_a_link(tmp_path):
    out, elsewhere = fill(tmp_path / "out", {"x": ""}), fill(tmp_path / "else", {"y": "mine"})
    (out / "book").symlink_to(elsewhere)
    with pytest.raises(BuildError, match="in the way"):
        publish(fill(tmp_path / "a", {"book/page.html": "1"}), out)
    assert contents(elsewhere) == {"y": "mine"}


def test_a_list_of_files_cannot_reach_outside_its_folder(tmp_path):
    out, site = tmp_path / "out", fill(tmp_path / "a", {"index.html": "same"})
    publish(site, out)
    fill(tmp_path, {"outside": "same"})
    fill(out, {MANIFEST: (out / MANIFEST).read_text().replace("index.html", "../outside")})
    (out / "index.html").unlink()
    publish(site, out)
    assert (tmp_path / "outside").read_text() == "same"


def test_a_foreign_file_with_the_lists_name_is_kept(tmp_path):
    out = fill(tmp_path / "out", {MANIFEST: "mine"})
    with pytest.raises(BuildError, match="choose another folder"):
        publish(fill(tmp_path / "a", {"index.html": "1"}), out)
    assert (out / MANIFEST).read_text() == "mine"
