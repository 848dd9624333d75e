"""What all plots share."""

from typing import TYPE_CHECKING, Any

from .._base import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def with_grid(ax: "Axes | None") -> "Axes":
    if ax is None:
        ax = checks.extra("matplotlib.pyplot", "plots").subplots(layout="constrained")[1]
    ax.grid(alpha=0.3)
    return ax


def add_legend(ax: "Axes", labels: list[str], handles: list[Any] | None = None) -> "Axes":
    """Adds to the legend. Names stay text, though matplotlib reads $ as maths and hides _name."""
    handles = handles or list(ax.lines)[-len(labels) :]
    if earlier := ax.get_legend():
        handles = [*earlier.legend_handles, *handles]
        labels = [*(text.get_text() for text in earlier.get_texts()), *labels]
    legend = ax.legend(handles, ["x"] * len(labels), fontsize="small")
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return ax
