"""Extras for the book's figures: controls on the site, and tables to download.

A figure that responds to the reader is first drawn as a still picture. `slider` or
`surface` then hands the site every value that the control can show, so the script in the
browser only draws. Outside a site build they do nothing.
"""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lotkarepro.ledger.collect import handover
from lotkarepro.ledger.tables import Shown, as_text, prose


@dataclass(frozen=True)
class Curve:
    """Points to draw as a ``"line"``, a ``"dashed"`` line or ``"dots"``. NaN leaves a gap."""

    name: str
    x: ArrayLike
    y: ArrayLike
    color: str = "#222222"
    style: str = "line"


@dataclass(frozen=True)
class Frame:
    """What a slider shows at one position, with a few results in words beneath."""

    name: str
    curves: Sequence[Curve]
    readout: Mapping[str, str] = field(default_factory=dict)


def _points(values: ArrayLike) -> list[float | None]:
    numbers = np.asarray(values, dtype=float)
    return [float(f"{value:.6g}") if np.isfinite(value) else None for value in numbers]


def _curves(curves: Sequence[Curve]) -> list[dict[str, Any]]:
    return [vars(curve) | {"x": _points(curve.x), "y": _points(curve.y)} for curve in curves]


def slider(
    figure: str,
    *,
    control: str,
    frames: Sequence[Frame],
    x_label: str,
    y_label: str,
    x_range: tuple[float, float],
    y_range: tuple[float, float],
    fixed: Sequence[Curve] = (),
    start: int = 0,
) -> None:
    """Give the named figure a slider over `frames`, opening at position `start`."""
    data = {
        "type": "slider",
        "control": control,
        "start": range(len(frames))[start],
        "labels": [x_label, y_label],
        "ranges": [_points(x_range), _points(y_range)],
        "fixed": _curves(fixed),
        "frames": [vars(frame) | {"curves": _curves(frame.curves)} for frame in frames],
    }
    handover.send("figure", figure, data)


def surface(
    figure: str,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    x_label: str,
    y_label: str,
    z_label: str,
) -> None:
    """Let the reader turn the named figure: the surface ``z[i, j]`` over ``x[i], y[j]``."""
    data = {
        "type": "surface",
        "labels": [x_label, y_label, z_label],
        "x": _points(x),
        "y": _points(y),
        "z": [_points(row) for row in np.asarray(z)],
    }
    handover.send("figure", figure, data)


def download(name: str, frame: pd.DataFrame, *, digits: int, text: str) -> Shown:
    """A link that saves `frame` as a CSV file. The link itself holds the data."""
    written = as_text(frame, digits)
    content = written.to_csv(index=frame.index.name is not None, lineterminator="\n")
    data = b64encode(content.replace("−", "-").encode()).decode()
    link = f'<a download="{name}" href="data:text/csv;base64,{data}">{prose(text)}</a>'
    return Shown(f'<div class="comparison"><p>{link}</p></div>', f"{name}: {len(frame)} rows")
