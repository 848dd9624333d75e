"""The benchmarks of runtime studies, against their definitions."""

import collections
import json
import math

import numpy as np
import pytest
from scipy import stats
from support import ALGORITHMS, trace

import fastga_rs as fg

P = fg.problems


@pytest.mark.parametrize("n", [1, 7, 53, 60, 61, 64, 65, 200])
def test_values(n):
    rng = np.random.default_rng(n)
    for ones, zeros in rng.integers(0, n + 1, (30, 2)):
        text = "".join(rng.choice(["0", "1"], n))
        text = ("1" * ones + text)[: n - zeros] + "0" * zeros
        x = fg.BitString(text)
        assert P.BinVal(n)(x) == P.BinVal(n)._score(x.to_numpy()) == int(text, 2)
        assert P.OneMinMax(n)(x) == (text.count("0"), text.count("1"))
        assert P.LeadingOnesTrailingZeros(n)(x) == (
            n - len(text.lstrip("1")),
            n - len(text.rstrip("0")),
        )
    assert P.Linear([1.5, -2, 0.1])([1, 1, 1]) == -0.4
    assert P.Linear([1.5, -2, 0.1]).optimum == 1.6


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=repr)
def test_long_strings_make_the_run_of_the_twin(algorithm):
    for problem in (P.BinVal(130), P.LeadingOnesTrailingZeros(130)):
        settings = {"max_evaluations": 500, "seed": 1, "x0": np.arange(130) < 65}
        own, twin = (
            fg.optimize(problem, algorithm, backend=b, **settings) for b in ("rust", "python")
        )
        assert (trace(own), own.records) == (trace(twin), twin.records)


def test_the_last_bit_of_bin_val_counts(tmp_path):
    problem, rls = P.BinVal(200), fg.OnePlusOne(fg.Flips(1))
    runs = fg.repeat(problem, rls, 400, seed=1, x0=np.zeros(200))
    assert set(runs.fitness) == {2**200 - 1}
    assert runs.evaluations.mean() == pytest.approx(1 + 200 * sum(1 / np.arange(1, 201)), rel=0.04)
    near = fg.optimize(problem, rls, x0=np.arange(200) < 198, target=2**200 - 3, seed=1)
    assert near.fitness in (2**200 - 3, 2**200 - 2)
    assert json.loads(json.dumps(near.to_dict()))["fitness"] == near.fitness
    study = fg.experiment(problem, rls, 2, out=tmp_path)
    assert fg.Experiment.load(tmp_path).records == study.records
    assert study.fixed_target(2**200 - 1).rows[0]["mean"] == study.summary().rows[0]["mean"]
    with pytest.raises(ValueError, match="as a float"):
        fg.optimize(P.BinVal(54), fg.baselines.compact_ga)


def test_planted_clauses_are_uniform_among_those_that_the_ones_satisfy():
    problem = P.Planted3Sat(5, 70_000, seed=1)
    counts = collections.Counter(map(frozenset, problem.clauses))
    assert len(counts) == math.comb(5, 3) * 7
    assert all(max(own) > 0 and len(set(map(abs, own))) == 3 for own in counts)
    assert stats.chisquare(list(counts.values())).pvalue > 0.01
    result = fg.optimize(P.Planted3Sat(100), seed=1)
    assert (result.stop_reason, result.fitness, P.Planted3Sat(100).m) == ("optimum", 0, 1842)
