"""Keep the user's settings from nbval's kernels, which inherit ours."""

import os
from collections.abc import Generator
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pytest

from lotkarepro.ledger.collect import kernel


@pytest.hookimpl(wrapper=True)
def pytest_runtestloop() -> Generator[None, object, object]:
    with (
        TemporaryDirectory() as empty,
        patch.dict(os.environ, kernel.environment(empty), clear=True),
    ):
        return (yield)
