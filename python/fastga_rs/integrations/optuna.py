"""A sampler for Optuna."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Backend, Seed
from .._config import algorithms
from .._config.mutations import Mutation, require_mutation
from .._config.seeds import resolve_seed
from ._mutate import mutated

checks.extra("optuna", "optuna")
from optuna import Study  # noqa: E402
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution  # noqa: E402
from optuna.samplers import BaseSampler, RandomSampler  # noqa: E402
from optuna.study import StudyDirection  # noqa: E402
from optuna.trial import FrozenTrial, TrialState  # noqa: E402

__all__ = ["FastGASampler"]


class FastGASampler(BaseSampler):
    """The (1+1) EA on the boolean and categorical parameters of a study with one objective.

    The parent is the latest best trial, so it resumes a stored study and works in parallel. The
    mutation chooses parameters, and each of them takes another of its values at random. New and
    numeric parameters come from `independent_sampler`, by default at random.
    """

    def __init__(
        self,
        mutation: Mutation = algorithms.DEFAULT.mutation,
        *,
        seed: Seed = None,
        independent_sampler: BaseSampler | None = None,
        backend: Backend = None,
    ) -> None:
        require_mutation(mutation)
        self._mutation, self._seed, self._backend = mutation, resolve_seed(seed), backend
        self._independent = independent_sampler

    def _rng(self, trial: FrozenTrial, name: str = "") -> np.random.Generator:
        """From the trial's number, so that workers with one seed never make the same trial."""
        return np.random.default_rng(
            np.random.SeedSequence(self._seed, spawn_key=(trial.number, *name.encode()))
        )

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        if len(study.directions) > 1:
            raise ValueError("FastGASampler takes one objective; for several use fastga_rs.Gsemo")
        parent = _parent(study)
        distributions = sorted(parent.distributions.items()) if parent else []
        return {name: kind for name, kind in distributions if len(_choices(kind)) > 1}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        parent = _parent(study)
        names = [name for name in search_space if parent and name in parent.params]
        if parent is None or not names:
            return {}
        rng, child = self._rng(trial), {name: parent.params[name] for name in names}
        chosen = mutated(
            np.zeros(len(names), bool),
            len(names),
            self._mutation,
            int(rng.integers(2**62)),
            self._backend,
        )
        for name in (names[index] for index in np.flatnonzero(chosen)):
            choices, kind = _choices(search_space[name]), search_space[name]
            now = (
                int(kind.to_internal_repr(child[name]))
                if isinstance(kind, CategoricalDistribution)
                else choices.index(child[name])
            )
            child[name] = choices[(now + int(rng.integers(1, len(choices)))) % len(choices)]
        return child

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        sampler = self._independent or RandomSampler(
            int(self._rng(trial, param_name).integers(2**32))
        )
        return sampler.sample_independent(study, trial, param_name, param_distribution)

    def reseed_rng(self) -> None:
        if self._independent:
            self._independent.reseed_rng()


def _parent(study: Study) -> FrozenTrial | None:
    sign = 1 if study.direction == StudyDirection.MAXIMIZE else -1
    trials = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    return max(reversed(trials), key=lambda trial: sign * trial.values[0], default=None)


def _choices(distribution: BaseDistribution) -> Sequence[Any]:
    """The values of a categorical parameter, or of an integer with only two."""
    if (
        isinstance(distribution, IntDistribution)
        and distribution.high == distribution.low + distribution.step
    ):
        return distribution.low, distribution.high
    return distribution.choices if isinstance(distribution, CategoricalDistribution) else ()
