"""The pictures of --plot and --draw."""

from pathlib import Path
from typing import Any

from .._base.types import Array
from .._run.result import Result
from ..problems import Problem, Tsp
from .report import new_axes


class Pictures:
    """Whatever could stop a picture is found when this is made, before the run."""

    def __init__(self, problem: Problem, plot: Path | None, draw: Path | None) -> None:
        if draw is not None:
            if not isinstance(problem, Tsp):
                raise ValueError("--draw is for the tour of tsp; --plot draws the progress of any")
            if draw == plot:
                raise ValueError(f"--plot and --draw both name {draw}; give each its own file")
            problem._map()
        self._problem, self._plot, self._draw = problem, plot, draw
        self._plot_axes = new_axes("--plot", plot) if plot else None
        self._draw_axes = new_axes("--draw", draw) if draw else None

    def save(self, outcome: Any, x: Array) -> None:
        if not (self._plot or self._draw):
            return
        from .. import plots

        if self._plot:
            has_front = isinstance(outcome, Result) and len(outcome.front) > 0
            is_front = has_front and isinstance(outcome.fitness, tuple)
            plot: Any = plots.pareto_front if is_front else plots.convergence
            _save(plot(outcome, self._plot_axes), repr(self._problem), self._plot)
        if self._draw:
            title = f"{self._problem!r}\nlength {self._problem(x):,.10g}"
            _save(plots.tour(self._problem, x, self._draw_axes), title, self._draw)


def _save(ax: Any, title: str, path: Path) -> None:
    ax.set_title(title, parse_math=False)
    ax.figure.savefig(path, dpi=150)
