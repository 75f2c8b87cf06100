import pytest

from lotkarepro import read_table


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Save text or bytes as a file, and read it."""
    path = tmp_path_factory.mktemp("reader") / "table.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read
