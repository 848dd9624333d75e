from dataclasses import dataclass

from ..._base import checks
from ..mutations import Flips, Mutation, PowerLawFlips
from .algorithm import Algorithm

_STRONGEST_KICK = 4096


@dataclass(frozen=True, repr=False, eq=False)
class Tailored(Algorithm):
    """Iterated local search in which a built-in problem supplies the start and the local search.

    It is the default for every problem that is read from a file, and runs only in Rust. Each move
    that it prices counts as an evaluation. If it proves its point optimal the run ends, unless
    `max_evaluations` is given. docs/solving.md describes the search of each problem.

    Args:
        kick: The law of a kick's strength, `PowerLawFlips` or `Flips`. By default a power law
            ends at 64.
        islands: Searches that run on a thread each, and share their best at fixed counts of
            evaluations. `workers` sets it too.
    """

    kick: Mutation = PowerLawFlips(2.0)
    islands: int = 1
    _positional = 1
    _prices_moves = True

    def __post_init__(self) -> None:
        if not isinstance(self.kick, Flips | PowerLawFlips):
            raise TypeError(f"kick must be like PowerLawFlips(2) or Flips(1), got {self.kick!r}")
        most = self.kick.k if isinstance(self.kick, Flips) else self.kick.max_flips or 1
        checks.whole("the strength of a kick", most, most=_STRONGEST_KICK)
        self._check_islands()
