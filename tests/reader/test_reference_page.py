"""The reference page gives the limits that the package has."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest

import lotkarepro
from lotkarepro.reader import limits

PAGE = Path(__file__).parents[2] / "book" / "reference.md"


def test_every_limit_is_listed_with_its_value():
    rows = re.findall(r"\| (\S+) \| `([\w.]+\.MAX_\w+)` \|", PAGE.read_text("utf-8"))
    modules = {module.name for module in pkgutil.iter_modules(lotkarepro.__path__)}
    modules -= {"cli", "datasets", "figures", "ledger", "plotting", "site"}
    assert {name: float(value.replace(",", "")) for value, name in rows} == {
        f"{module}.{name}": value
        for module in modules
        if not module.startswith("_")
        for name, value in vars(import_module(f"lotkarepro.{module}")).items()
        if name.startswith("MAX_")
    } | {"reader.limits.MAX_COLUMNS": limits.MAX_COLUMNS}


def test_the_limit_on_return_periods_is_the_one_listed():
    (listed,) = re.findall(r"\| Return periods .* \| (\S+) \| \|", PAGE.read_text("utf-8"))
    law = lotkarepro.extremes.fit([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
    with pytest.raises(lotkarepro.InputError, match=f"above the limit of {listed}$"):
        law.return_interval([100] * (int(listed.replace(",", "")) + 1))
