"""Many runs: `repeat` for one setting, `experiment` for a stored grid."""

from .._base.publishing import publish as _publish
from .grid import experiment
from .repeats import Runs, repeat
from .results import Experiment
from .summary import Summary
from .tasks import Task

__all__ = ["Experiment", "Runs", "Summary", "Task", "experiment", "repeat"]

_publish("fastga_rs", globals())
