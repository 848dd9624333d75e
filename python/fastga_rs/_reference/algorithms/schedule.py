"""The temperature of annealing: geometric cooling, spread over the budget."""

import math

from ..._config.algorithms import Annealing
from ..._config.limits import Limits

# Without given temperatures, this many changes of fitness set their scale.
_CALIBRATION = 100
_RELATIVE = 0.7, 0.01


class Schedule:
    def __init__(self, cooling: Annealing, limits: Limits, n: int) -> None:
        self._cooling, self._budget, self._n = cooling, limits.max_evaluations, n
        self._is_clocked = self._budget is None and limits.max_seconds is not None
        self._clock = self._log_sum = 0.0
        self._samples: float = _CALIBRATION if cooling.temperatures else 0
        # The current cooling: its first evaluation, its length, and the clock at its start.
        self._start = self._length = self._start_clock = 0.0
        self._update(1)

    def observe(self, loss: float) -> None:
        if self._samples < _CALIBRATION and loss != 0 and math.isfinite(loss):
            self._samples += 1
            self._log_sum += math.log(abs(loss))

    def reach(self, evaluations: int) -> None:
        if evaluations >= self._next_update:
            self._update(evaluations)

    def set_clock(self, fraction: float, evaluations: int) -> None:
        if self._is_clocked:
            self._clock = fraction
            self._update(evaluations)

    def _room(self) -> float:
        """The evaluations from the start of this cooling to the end of the run."""
        if self._budget is not None:
            return max(self._budget - self._start, 0)
        if self._is_clocked or self._cooling.cycle:
            return math.inf
        return max(self._start, 100 * self._n)

    def _update(self, now: int) -> None:
        if now >= self._start + self._length:
            self._start, self._start_clock = float(now), self._clock
            self._length = min(self._room(), self._cooling.cycle or math.inf)
        by_clock = (self._clock - self._start_clock) / max(1 - self._start_clock, 1e-9)
        progress = min(max((now - self._start) / max(self._length, 1), by_clock), 1)
        scale = math.exp(self._log_sum / _CALIBRATION)
        hot, cold = self._cooling.temperatures or (_RELATIVE[0] * scale, _RELATIVE[1] * scale)
        is_calibrating = self._samples < _CALIBRATION
        self.temperature: float = 0.0 if is_calibrating else hot * (cold / hot) ** progress
        self.penalty = (self._cooling.penalty or math.inf) / max(1 - progress**8.0, 1e-9)
        step = min(max(self._length / 256, 1), 4096, self._start + self._length - now)
        self._next_update: float = now + int(step)

    def save(self) -> list[float]:
        cooling = [self._start, self._length, self._start_clock]
        calibration = [self._samples, self._log_sum]
        return [self.temperature, self._next_update, *cooling, *calibration, self.penalty]

    def load(self, numbers: list[float]) -> None:
        self.temperature, self._next_update, self._start, length, *rest = numbers
        self._start_clock, self._samples, self._log_sum, self.penalty = rest
        # The budget may differ from the one that was saved.
        self._length = min(length, self._room())
