"""The book's plot style: one palette, safe for colour-blind readers, and direct labels."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler

# After Okabe and Ito's palette, with the pale hues darkened so that labels read on white.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK = PALETTE = (
    "#0072b2",
    "#c84e00",
    "#008a64",
    "#b87c00",
    "#b5558b",
    "#3a9bd0",
    "#222222",
)
GREY, PALE = "#6e6e6e", "#d9d9d9"

_SHEET = Path(__file__).with_name("book.mplstyle")
STYLE: dict[Any, Any] = dict(mpl.rc_params_from_file(_SHEET, use_default_template=False))
STYLE["axes.prop_cycle"] = cycler(color=PALETTE)


def use_style() -> None:
    """Draw every later figure in the book's style."""
    mpl.rcParams.update(STYLE)


def label(ax: Axes, x: float, y: float, text: str, color: str = BLACK, **options: Any) -> None:
    """Write `text` beside the point (x, y) of a curve, in place of a legend.

    `options` go to ``annotate``: ``xytext`` is an offset in points.
    """
    style: dict[str, Any] = {"xytext": (4, 0), "va": "center", "fontsize": 11, **options}
    style.setdefault("annotation_clip", False)
    ax.annotate(text, (x, y), color=color, textcoords="offset points", **style)
