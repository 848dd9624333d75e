"""A sampler for Optuna."""

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Backend, Seed
from .._config import algorithms
from .._config.mutations import Moves, Mutation, require_mutation
from .._config.seeds import resolve_seed
from .._evaluation.constraints import violation
from ._mutate import mutated

checks.extra("optuna", "optuna")
from optuna import Study  # noqa: E402
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution  # noqa: E402
from optuna.samplers import BaseSampler, RandomSampler  # noqa: E402
from optuna.samplers._base import _process_constraints_after_trial  # noqa: E402
from optuna.study import StudyDirection  # noqa: E402
from optuna.trial import FrozenTrial, TrialState  # noqa: E402

__all__ = ["FastGASampler"]


class FastGASampler(BaseSampler):
    """The (1+1) EA on the boolean and categorical parameters of a study with one objective.

    The parent is the latest best trial, so it resumes a stored study and works in parallel. The
    mutation chooses parameters, and each of them takes another of its values at random. New and
    numeric parameters come from `independent_sampler`, by default at random.

    A trial's constraints, from `trial.set_constraint` or from `constraints_func`, are met if all
    are at most 0. Feasible beats infeasible, and less violation beats more. With
    `constraints_func`, an earlier trial that has no constraint values ranks last.
    """

    # For a sampler that was pickled without it.
    _constraints: Callable[[FrozenTrial], Sequence[float]] | None = None

    def __init__(
        self,
        mutation: Mutation = algorithms.DEFAULT.mutation,
        *,
        seed: Seed = None,
        independent_sampler: BaseSampler | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        backend: Backend = None,
    ) -> None:
        require_mutation(mutation)
        if isinstance(mutation, Moves):
            raise ValueError("Moves is for permutations; use a mutation such as PowerLaw()")
        checks.optional_function("constraints_func", constraints_func)
        if constraints_func is not None:
            self._constraints = constraints_func
        self._mutation, self._seed, self._backend = mutation, resolve_seed(seed), backend
        self._independent = independent_sampler

    def _rng(self, trial: FrozenTrial, name: str = "") -> np.random.Generator:
        """From the trial's number, so that workers with one seed never make the same trial."""
        return np.random.default_rng(
            np.random.SeedSequence(self._seed, spawn_key=(trial.number, *name.encode()))
        )

    def _parent(self, study: Study) -> FrozenTrial | None:
        sign = 1 if study.direction == StudyDirection.MAXIMIZE else -1
        must_be_judged = self._constraints is not None
        return max(
            reversed(study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])),
            key=lambda trial: (-_violation(trial, must_be_judged), sign * trial.values[0]),
            default=None,
        )

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        if len(study.directions) > 1:
            raise ValueError("FastGASampler takes one objective; for several use fastga_rs.Gsemo")
        parent = self._parent(study)
        distributions = sorted(parent.distributions.items()) if parent else []
        return {name: kind for name, kind in distributions if len(_choices(kind)) > 1}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        parent = self._parent(study)
        # Another worker may have brought a new parent since the space was inferred from the old.
        names = [name for name in search_space if parent and name in parent.params]
        if parent is None or not names:
            return {}
        rng, child = self._rng(trial), {name: parent.params[name] for name in names}
        chosen = mutated(
            np.zeros(len(names), bool),
            len(names),
            _fitted(self._mutation, len(names)),
            int(rng.integers(2**62)),
            self._backend,
        )
        for name, is_chosen in zip(names, chosen, strict=True):
            choices, now = _choices(search_space[name]), _index(search_space[name], child[name])
            if now is None:
                child[name] = choices[int(rng.integers(len(choices)))]
            elif is_chosen:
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

    def before_trial(self, study: Study, trial: FrozenTrial) -> None:
        if self._independent:
            self._independent.before_trial(study, trial)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        if self._constraints is not None:
            _process_constraints_after_trial(self._constraints, study, trial, state)
        if self._independent:
            self._independent.after_trial(study, trial, state, values)

    def reseed_rng(self) -> None:
        if self._independent:
            self._independent.reseed_rng()


def _violation(trial: FrozenTrial, must_be_judged: bool) -> float:
    """Optuna stores named constraints, and a list that is None if its function failed."""
    stored = [v for k, v in trial.system_attrs.items() if k.partition(":")[0] == "constraints"]
    if None in stored or (must_be_judged and not stored):
        return math.inf
    return violation(np.hstack([0.0, *stored]))


@functools.cache
def _fitted(mutation: Mutation, count: int) -> Mutation:
    """A branch of the study may have fewer parameters than the mutation's strength."""
    sizes = ("k", "max_flips", "max_strength", "strength", "mean")
    excess: Any = {name: count for name in sizes if (getattr(mutation, name, None) or 0) > count}
    return dataclasses.replace(mutation, **excess)


def _index(distribution: BaseDistribution, value: Any) -> int | None:
    """None for a value that is no choice, as an enqueued one may be."""
    try:
        if isinstance(distribution, CategoricalDistribution):
            return int(distribution.to_internal_repr(value))
        return _choices(distribution).index(value)
    except ValueError:
        return None


def _choices(distribution: BaseDistribution) -> Sequence[Any]:
    """The values of a categorical parameter, or of an integer with only two."""
    if (
        isinstance(distribution, IntDistribution)
        and distribution.high == distribution.low + distribution.step
    ):
        return distribution.low, distribution.high
    return distribution.choices if isinstance(distribution, CategoricalDistribution) else ()
