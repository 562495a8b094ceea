"""Plotly figures as plain dictionaries, which cost a fraction of validated graph objects.

What all figures share (fonts, margins, grid lines) is in templates/charts.js.
"""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

Trace = dict[str, Any]

PLAN, START, LIMIT, CLOUD, CHOICE = "#17456e", "#8b949e", "#c62828", "#b9c3cd", "#e08a00"
OIL, WATER, GAS = "#2e7d32", "#2378c3", "#b3541e"
GAIN, LOSS = "#3f8f5b", "#c62828"
WELL_COLOURS = {"injector": "#0b4fc4", "producer": "#d3222a"}
SERIES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6a3d9a"),
    *("#8c564b", "#222222", "#a6b000", "#d55e00", "#00a6a6", "#7f7f7f"),
)
LONGEST_LEGEND = 16


class Chart(NamedTuple):
    title: str
    figure: dict[str, Any]
    note: str = ""


class Scale(NamedTuple):
    """The multiple in which an axis counts, so that its ticks stay short."""

    size: float
    unit: str

    @classmethod
    def of(cls, values: ArrayLike, unit: str) -> "Scale":
        sizes = np.abs(np.asarray(values, dtype=float))
        largest = sizes[np.isfinite(sizes)].max(initial=0.0)
        for size, word in ((1e6, "million"), (1e3, "thousand")):
            if largest >= 2 * size:
                return cls(size, f"$ {word}" if unit == "$" else f"{word} {unit}")
        return cls(1.0, unit)

    @classmethod
    def of_rate(cls, values: ArrayLike, volume: str) -> "Scale":
        """Rates are read in full, unless they run to six figures as those of gas can."""
        unit = f"{volume}/day"
        return cls.of(values, unit) if np.any(np.asarray(values) >= 1e5) else cls(1.0, unit)

    def __call__(self, values: ArrayLike) -> Any:
        return np.asarray(values, dtype=float) / self.size


def chart(
    title: str, traces: Sequence[Trace], x: Trace, y: Trace, note: str = "", **layout: Any
) -> Chart:
    named = sum(trace.get("showlegend", True) for trace in traces)
    layout = {"xaxis": x, "yaxis": y, "showlegend": 0 < named <= LONGEST_LEGEND, **layout}
    return Chart(title, {"data": list(traces), "layout": layout}, note)


def axis(title: str, **style: Any) -> Trace:
    return {"title": {"text": plain(title)}, **style}


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str, **style: Any) -> Trace:
    stroke = {"color": colour, "width": 2, **style}
    return {"name": plain(name), "x": packed(x), "y": packed(y), "mode": "lines", "line": stroke}


def dots(name: str, x: ArrayLike, y: ArrayLike, colour: str, **style: Any) -> Trace:
    mark = {"color": colour, "size": 7, **style}
    return {"name": plain(name), "x": packed(x), "y": packed(y), "mode": "markers", "marker": mark}


def star(name: str, x: float, y: float) -> Trace:
    edge = {"color": "#3b2a00", "width": 1}
    return dots(name, [x], [y], CHOICE, symbol="star", size=15, line=edge) | {"cliponaxis": False}


def band(
    name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, shape: str = "linear"
) -> list[Trace]:
    edges = [line(name, x, edge, colour, width=0, shape=shape) for edge in (low, high)]
    return [unlisted(edges[0]), edges[1] | {"fill": "tonexty", "fillcolor": colour + "30"}]


def unlisted(trace: Trace) -> Trace:
    return trace | {"showlegend": False}


def series_colour(number: int) -> str:
    return SERIES[number % len(SERIES)]


def plain(text: str) -> str:
    """Plotly reads tags and %{placeholders} in its labels, so a name is escaped to stay text."""
    return escape(text, quote=False).replace("%{", "&#37;{")


def packed(values: ArrayLike) -> dict[str, str]:
    """A typed array of Plotly's: short, and able to hold NaN, which JSON cannot."""
    array = np.asarray(values, dtype="<f4")
    shape = {"shape": ",".join(map(str, array.shape))} if array.ndim > 1 else {}
    return {"dtype": "f4", "bdata": base64(array.tobytes()), **shape}


def unpacked(values: dict[str, str]) -> Any:
    return np.frombuffer(b64decode(values["bdata"]), "<f4")


def base64(content: bytes) -> str:
    return b64encode(content).decode("ascii")
