import pytest
from hypothesis import HealthCheck, settings
from support import ROOT, Copy

from lotkarepro.ledger import collect, transcription

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def copy(tmp_path):
    """A copy of the project, to damage at will."""
    return Copy(tmp_path / "copy")


@pytest.fixture(scope="session")
def site():
    """The whole site, as `make test-book` or `make pdf` has just built it."""
    folder = ROOT / "_build" / "html"
    assert (folder / "lotkarepro.pdf").exists(), "run `make test-book`, or `make pdf` first"
    return folder


@pytest.fixture(scope="session")
def ledger():
    """Every entry's full record, from one fresh run of the papers' notebooks."""
    runs = collect.run_all(transcription.paper_keys())
    assert [fault for run in runs for fault in run.faults] == []
    return [record for run in runs for record in run.records]
