import pytest

from lotkarepro.ledger import Paper
from lotkarepro.ledger import transcription as transcriptions


@pytest.fixture
def paper_of(tmp_path, monkeypatch):
    monkeypatch.setattr(transcriptions, "FOLDER", tmp_path)

    def open_paper(*items, place='[place.T]\nverdict = "exact"\n[place.T.items]'):
        text = "\n".join(['[paper]\nname = "Toy"\ntitle = "Toy"', place, *items])
        (tmp_path / "toy.toml").write_text(text, "utf-8")
        return Paper("toy")

    return open_paper
