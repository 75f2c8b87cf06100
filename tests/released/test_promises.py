"""What each release promised, pinned in the folders beside this file.

Those folders are records. Add to the package freely, and never edit them.
"""

import dataclasses
import inspect
from importlib import import_module
from pathlib import Path

import pytest
from support import RELEASES, released

from lotkarepro import read_table
from lotkarepro.ledger import records, transcription

HERE = Path(__file__).parent
pytestmark = pytest.mark.parametrize("release", RELEASES)


def find(name):
    module, path = name.split(":")
    found = import_module(module)
    for part in path.split("."):
        is_record = dataclasses.is_dataclass(found)
        if is_record and part in {field.name for field in dataclasses.fields(found)}:
            return None
        found = getattr(found, part)
    return found


def spelled(parameter):
    default = parameter.default
    if not isinstance(default, int | float | str | tuple | None):
        default = default if default is parameter.empty else ...
    text = str(parameter.replace(annotation=parameter.empty, default=default))
    return text + " by name" * (parameter.kind == parameter.KEYWORD_ONLY)


def test_every_public_name_is_there_with_its_arguments(release):
    for name, pinned in released(release, "names").items():
        found = find(name)
        if pinned is None:
            continue
        now = {spelled(p): p for p in inspect.signature(found).parameters.values()}
        now = {text: p for text, p in now.items() if not text.startswith("_")}
        pinned = [text for text in pinned if not text.startswith("_")]
        by_position = [text for text in pinned if not text.endswith(" by name")]
        assert set(pinned) <= set(now), name
        by_position = [text for text in by_position if not text.startswith("**")]
        assert list(now)[: len(by_position)] == by_position, name
        added = [p for text, p in now.items() if text not in pinned]
        assert all(p.default is not p.empty for p in added), name


def test_the_ledger_keeps_its_fields_in_their_order(release):
    fields = released(release, "ledger")["fields"]
    assert list(records.FIELDS[: len(fields)]) == fields


def test_every_entry_keeps_its_id_and_name_and_every_number_its_digits(release):
    keys = transcription.paper_keys()
    now = {e.anchor: e for key in keys for e in transcription.load(key).entries}
    entries = released(release, "ledger")
    del entries["fields"]
    assert len(entries) == RELEASES[release][1]
    for anchor, (place, item, kind, *number) in entries.items():
        assert (now[anchor].place, now[anchor].item, now[anchor].kind) == (place, item, kind)
        if number:
            assert now[anchor].printed == number[0], anchor


def test_a_released_transcription_loads_whole(release):
    (path,) = (HERE / release).glob("*.toml")
    old = transcription.parse(path.stem, path.read_text("utf-8"))
    pinned = {a: e for a, e in released(release, "ledger").items() if a.startswith(path.stem)}
    assert [entry.anchor for entry in old.entries] == list(pinned)
    assert all(e.printed == pinned[e.anchor][3] for e in old.entries if e.kind == "number")


@pytest.mark.filterwarnings("ignore::lotkarepro.DataWarning")
def test_a_file_that_a_release_read_right_gives_the_same_table(release, tmp_path):
    for text, table in released(release, "readings").items():
        (tmp_path / "file").write_bytes(text.encode())
        assert read_table(tmp_path / "file").to_csv(index=False, lineterminator="\n") == table
