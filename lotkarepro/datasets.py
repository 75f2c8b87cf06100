"""Public statistics and example files that the book uses beside the papers."""

import warnings
from functools import cache
from pathlib import Path

import pandas as pd

from lotkarepro import _checks
from lotkarepro._checks import InputError

_HERE = Path(__file__).parent


def _file(folder: str, kind: str, name: str, suffix: str = "") -> Path:
    files = {
        p.name.removesuffix(suffix): p for p in sorted((_HERE / folder).glob(f"*{suffix}"))
    }
    if name not in files:
        raise InputError(f"there is no {kind} {name!r}; choose from {', '.join(files)}")
    return files[name]


def load(name: str) -> pd.DataFrame:
    """One of the book's tables of public statistics, indexed by its first column.

    Each is a CSV file in ``lotkarepro/data``, which opens with its units, source and terms.
    An unknown `name` gets an error that lists them all.

    Examples
    --------
    >>> load("swiss_oldest_deaths").loc[1950].to_dict()
    {'men': 101, 'women': 103, 'men_99': 8, 'women_99': 8}
    """
    return pd.read_csv(_file("data", "table", name, ".csv"), comment="#", index_col=0)


def _series(name: str) -> pd.Series:
    return load(name).squeeze().astype(float).rename(name)


def us_census() -> pd.Series:
    """Resident population of the United States by census year, 1790 to 2020."""
    return _series("us_census")


def us_birth_rates() -> pd.Series:
    """Births per 1,000 in the United States by year, 1910 to 1969.

    These estimates cover the whole country and allow for unregistered births until 1958.
    ``load("us_birth_rates")`` goes on to 2018.
    """
    return _series("us_birth_rates").loc[:1969]


def us_women_1920() -> pd.Series:
    """All women in the United States in 1920, by the first age of each five-year group."""
    return _series("us_women_1920")


@cache
def _soa_values(table_id: int) -> pd.Series:
    try:
        from pymort import MortXML
    except ImportError as error:
        raise ImportError("soa_qx needs the package pymort: pip install pymort") from error

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pymort calls functions that Python has deprecated
        try:
            return MortXML.from_id(table_id).Tables[0].Values["vals"]
        except FileNotFoundError:
            raise InputError(
                f"there is no table {table_id}: find its number at https://mort.soa.org/"
            ) from None


def soa_qx(table_id: int, year: int | None = None) -> pd.Series:
    """Probabilities of death by age, from the Society of Actuaries' collection of tables.

    The tables are read through ``pymort``, which the ``notebooks`` extra installs. `year`
    picks one year from a table that covers many, and is needed for such a table.
    """
    table_id = _checks.count(table_id, "table_id", most=10**9)
    values = _soa_values(table_id)
    if values.index.nlevels == 1:
        if year is not None:
            raise InputError(f"table {table_id} covers one period only: leave out year")
    else:
        years = values.index.unique("Duration")
        if year is None or _checks.number(year, "year") not in years:
            raise InputError(
                f"table {table_id} needs a year from {years.min()} to {years.max()}, not {year}"
            )
        values = values.xs(year, level="Duration")
    return values.rename("qx").rename_axis("age").copy()


def example(name: str) -> Path:
    """Path of one of the small example files that come with the package."""
    return _file("examples", "example", name)
