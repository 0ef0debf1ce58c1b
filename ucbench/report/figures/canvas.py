"""What all figures share. Margins are set by hand, since automatic layout would draw everything twice."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ucbench.problem.arrays import Floats
from ucbench.report.styles import Style
from ucbench.text import visible

WIDTH = 7.2  # inches: a journal's two columns
GAP_FLOOR = 1e-5  # percent: a gap this small is a hit of the optimum, and zero has no logarithm

STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a name is a $
    "svg.fonttype": "none",
    "svg.hashsalt": "ucbench",
    "pdf.fonttype": 42,  # publishers refuse Type 3
}


def canvas(
    height: float, columns: int = 1, left: float = 0.7, right: float = 0.15, below: float = 0.5, above: float = 0.12
) -> tuple[Figure, Axes]:
    """A figure and its first axes, which are `height` high. All lengths are in inches."""
    total = height + below + above
    figure = Figure(figsize=(WIDTH, total))
    margins = {"left": left / WIDTH, "right": 1 - right / WIDTH, "bottom": below / total, "top": 1 - above / total}
    axes = figure.subplots(1, columns, squeeze=False, sharey=True, gridspec_kw={**margins, "wspace": 0.07})
    return figure, axes[0, 0]


def with_legend(styles: Sequence[Style], height: float, columns: int = 1) -> tuple[Figure, Axes]:
    """A canvas with a key to the solvers beneath it."""
    labels = [short(style.label) for style in styles]
    across = max(int(WIDTH // (0.65 + width_of(labels))), 1)
    figure, axes = canvas(height, columns, left=0.85, below=0.6 + 0.17 * -(-len(styles) // across))
    lines = [Line2D([], [], **look(style)) for style in styles]
    figure.legend(lines, labels, loc="lower center", ncols=across, handlelength=2.8)
    return figure, axes


def labelled_rows(labels: Sequence[str], height: float, **margins: Any) -> tuple[Figure, Axes]:
    """A canvas with a row for each label, from the top down."""
    figure, axes = canvas(height, left=0.25 + width_of(labels), **margins)
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    return figure, axes


def period_grid(axes: Axes, cells: Any, period_label: str, **colours: Any) -> AxesImage:
    """Colour a cell for each row and period."""
    rows, periods = cells.shape
    extent = 0.5, periods + 0.5, rows - 0.5, -0.5
    image = axes.imshow(cells, aspect="auto", interpolation="none", extent=extent, **colours)
    axes.hlines([row + 0.5 for row in range(rows - 1)], *extent[:2], color="#e6e6e6", linewidth=0.5)
    axes.set_xlabel(period_label)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.spines[:].set_visible(True)
    return image


def log_gap_axis(axes: Axes, gaps: Floats) -> None:
    """Make the x axis logarithmic, and wide enough for these gaps."""
    gaps = gaps.clip(GAP_FLOOR)
    axes.set(xscale="log", xlim=(gaps.min() / 1.5, gaps.max() * 1.5))
    plain_decades(axes.xaxis, GAP_FLOOR)


def look(style: Style) -> dict[str, Any]:
    return {"color": style.colour, "linestyle": style.line, "marker": style.marker, "markersize": 4.5, "linewidth": 1.3}


def short(name: str, most: int = 42) -> str:
    name = visible(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-(most // 2) :]}"


def width_of(labels: Sequence[str]) -> float:
    """In inches, roughly."""
    return 0.068 * max(map(len, labels), default=0)


def plain_decades(axis: Axis, floor: float | None = None) -> None:
    """Label a logarithmic axis 0.01, 0.1, 1, with steps between where it spans little."""
    low, high = axis.get_view_interval()
    steps = (1.0,) if high > 30 * low else (1.0, 2.0, 5.0) if high > 3 * low else tuple(range(1, 10))
    axis.set_major_locator(LogLocator(subs=steps, numticks=9))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _decade(value, floor)))


def _decade(value: float, floor: float | None) -> str:
    if value < 1e4:
        text = f"{value:,.7f}".rstrip("0").rstrip(".")
    else:
        text = f"{value / 1e3:.0f}k" if value < 1e6 else f"{value / 1e6:.0f}M"
    return f"≤ {text}" if floor and value < 1.01 * floor else text
