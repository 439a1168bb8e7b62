"""The frames of CREAM charts: one row for each name, and the log axis under the control modes."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.methods.cream.control_modes import MODES
from app.reports import drawing
from app.reports.drawing import INK, MUTED, PAPER, RULE, SERIES, SHADE

_MARKERS = "os^vP<>Xh"
MOST_SERIES = len(_MARKERS)


def is_narrow(width: float) -> bool:
    return width < 6


def series_style(position: int) -> dict[str, Any]:
    """A hollow marker that differs from its neighbours in shape as well as colour."""
    return {
        "marker": _MARKERS[position],
        "color": SERIES[position],
        "markerfacecolor": "none",
        "markersize": 5.5,
        "markeredgewidth": 1.2,
    }


class Rows:
    """Row r lies at y = r, from the top. Names stand at the left, or on a phone above their rows."""

    def __init__(
        self, width: float, names: Sequence[str], values: Sequence[str] = (), *, pitch: float = 0.46
    ) -> None:
        self.width, self.narrow = width, is_narrow(width)
        self.pitch = pitch + 0.16 * self.narrow
        self.figure, self.axes = drawing.new_axes(width, self.pitch * len(names) + 0.6)
        self.axes.set_ylim(len(names) - 0.5, -0.5 - 0.1 / self.pitch * self.narrow)
        self.axes.spines["left"].set_visible(False)
        self.axes.tick_params(axis="y", length=0)
        self.axes.set_yticks([])
        self.axes.grid(axis="x")
        for row, name in enumerate(names):
            self._name(row, name, values[row] if values else "")

    def _name(self, row: int, name: str, value: str) -> None:
        def write(text: str, x: float, offset: tuple[float, float], **style: Any) -> None:
            at = self.axes.get_yaxis_transform()
            self.axes.annotate(text, (x, row), offset, at, "offset points", va="center", **style)

        if self.narrow:
            above = 36 * self.pitch - 3
            style = {"bbox": {"facecolor": PAPER, "edgecolor": "none", "pad": 1}, "in_layout": False}
            write(drawing.label(name, 46 - round(1.3 * len(value)), lines=1), 0, (0, above), **style)
            write(value, 1, (0, above), ha="right", weight="bold", **style)
        else:
            write(drawing.label(name, 34), 0, (-8, 0), ha="right")
            write(value, 1, (8, 0), weight="bold")

    def grow(self, inches: float) -> None:
        self.figure.set_figheight(self.figure.get_figheight() + inches)

    def hep_axis(self, lowest: float) -> None:
        """The whole range of the HEP, under a bar for each control mode. The modes' intervals overlap."""
        low, high = min(lowest, MODES[0].lowest_hep) / 1.3, 1.3
        self.log_axis(low, high)
        top, height = self.axes.get_ylim()[1] - 0.06 / self.pitch, 0.2 / self.pitch
        letters_per_decade = (58 if self.narrow else 84) / math.log10(high / low)
        for position, mode in enumerate(MODES):
            y, left, right = top - height * (0.5 + 1.1 * (position % 2)), mode.lowest_hep, mode.highest_hep
            self.axes.barh(y, right - left, height, left, color=SHADE, edgecolor=RULE)
            fits = int(letters_per_decade * math.log10(right / left))
            name = mode.name if len(mode.name) <= fits else mode.name[: max(fits - 1, 1)] + "."
            self.axes.text(math.sqrt(left * right), y, name, ha="center", va="center", size=8, color=MUTED)
        self.axes.set_ylim(top=top - 2.2 * height)
        self.grow(0.5)

    def log_axis(self, low: float, high: float) -> None:
        self.axes.set_xscale("log")
        self.axes.set_xlim(low, high)
        drawing.log_ticks(self.axes.xaxis)
        self.axes.set_xlabel("Human error probability (log scale)")

    def legend(self, entries: Sequence[tuple[Artist, str]]) -> Figure:
        """Finish the chart with a legend under it."""
        longest = min(max(len(name) for _, name in entries), 22)
        columns = max(1, min(len(entries), int(self.width * 15 / (longest + 7))))
        self.grow(0.2 * math.ceil(len(entries) / columns) + 0.1)
        add_legend(self.figure, entries, columns)
        return self.figure


def add_legend(figure: Figure, entries: Sequence[tuple[Artist, str]], columns: int) -> None:
    legend = figure.legend(
        [handle for handle, _ in entries],
        ["."] * len(entries),
        loc="outside lower center",
        ncols=columns,
        fontsize=8,
        columnspacing=1.4,
        handletextpad=0.5,
        labelcolor=INK,
    )
    # Set afterwards: matplotlib would drop a name that starts with an underscore.
    for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(drawing.label(name, 22, lines=1))


def mark(axes: Axes, xs: Sequence[float | None], ys: Sequence[float], **style: Any) -> Artist:
    """Markers at the values that exist."""
    points = [(x, y) for x, y in zip(xs, ys, strict=True) if x is not None]
    return axes.plot([x for x, _ in points], [y for _, y in points], " ", **style)[0]
