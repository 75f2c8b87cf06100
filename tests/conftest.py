import pytest
from hypothesis import HealthCheck, settings
from support import Copy, python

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
def site(tmp_path_factory):
    """The whole site, built once by the command line from an empty folder."""
    folder = tmp_path_factory.mktemp("served")
    done = python("-m", "lotkarepro", "build", "lotkarepro", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "lotkarepro"


@pytest.fixture(scope="session")
def ledger():
    """Every entry's full record, from one fresh run of the papers' notebooks."""
    runs = collect.run_all(transcription.paper_keys())
    assert [fault for run in runs for fault in run.faults] == []
    return [record for run in runs for record in run.records]
