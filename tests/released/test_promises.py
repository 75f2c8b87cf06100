"""What release 1.0.0 (commit f2b361f) promised, pinned in the files beside this one.

Those files are records of that release. Add to the package freely, and never edit them.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import pytest

from lotkarepro.ledger import records, transcription

HERE = Path(__file__).parent
NAMES = json.loads((HERE / "names.json").read_text("utf-8"))
ENTRIES = json.loads((HERE / "ledger.json").read_text("utf-8"))
FIELDS = ENTRIES.pop("fields")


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


@pytest.mark.parametrize("module", sorted({name.split(":")[0] for name in NAMES}))
def test_every_public_name_is_there_with_its_arguments(module):
    for name in (name for name in NAMES if name.startswith(f"{module}:")):
        found, pinned = find(name), NAMES[name]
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


def test_the_ledger_keeps_its_fields_in_their_order():
    assert list(records.FIELDS[: len(FIELDS)]) == FIELDS


def test_every_entry_keeps_its_id_and_name_and_every_number_its_digits():
    keys = transcription.paper_keys()
    now = {e.anchor: e for key in keys for e in transcription.load(key).entries}
    assert len(ENTRIES) == 787
    for anchor, (place, item, kind, *number) in ENTRIES.items():
        assert (now[anchor].place, now[anchor].item, now[anchor].kind) == (place, item, kind)
        if number:
            assert now[anchor].printed == number[0], anchor


def test_a_transcription_in_the_first_format_loads_whole():
    old = transcription.parse("gumbel1936", (HERE / "transcription.toml").read_text("utf-8"))
    assert [e.anchor for e in old.entries] == [a for a in ENTRIES if a.startswith("gumbel")]
    assert old.place("Table VIII").cell("men", "100").verdict == "input"
