"""The chapter on Hort (1992), given a real country in five-year groups."""

import warnings

import jupytext
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest

from lotkarepro import _sources, stationary

pytestmark = pytest.mark.slow

# Switzerland in 1990, with a last survival that is not zero, as published tables have.
CHANGE = """
females, survival, daughters, step = country("Switzerland")
survival = np.append(survival.iloc[:-1], 0.13)
"""


@pytest.fixture(scope="module")
def swiss():
    """The chapter's names after a run, with the axes of its figures."""
    names = {}
    plt.switch_backend("agg")
    with mpl.rc_context(), warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        patch.setattr(plt, "show", lambda: None)
        for cell in jupytext.read(_sources.chapter("hort1992")).cells:
            if cell.cell_type == "code":
                is_parameters = "parameters" in cell.metadata.get("tags", ())
                exec(cell.source + CHANGE if is_parameters else cell.source, names)
        names["all_axes"] = [ax for n in plt.get_fignums() for ax in plt.figure(n).axes]
    yield names
    plt.close("all")


def test_the_limit_and_the_generation_are_those_of_the_package(swiss):
    given = (swiss[name] for name in ("females", "survival", "daughters"))
    state = stationary.limit(*given, rescale=True, open_last=False)
    np.testing.assert_allclose(swiss["final_women"], state.females)
    assert swiss["generation_years"] == pytest.approx(5 * state.generation_length)


def test_every_axis_of_age_ends_at_105_years(swiss):
    axes = [axis for ax in swiss["all_axes"] for axis in (ax.xaxis, ax.yaxis)]
    ends = [a.get_data_interval()[1] for a in axes if a.get_label_text() == "Age in years"]
    assert ends == [105, 105]


def test_none_of_horts_men_is_drawn_or_listed(swiss):
    labels = {name for ax in swiss["all_axes"] for name in ax.get_legend_handles_labels()[1]}
    assert "women" in labels
    assert "men" not in labels | {*swiss["start"], *swiss["final"]}
