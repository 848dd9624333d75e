"""The settings of the (1+(λ,λ)) GA."""

import math

import chains as c
import numpy as np
import pytest

import fastga_rs as fg

GA, P = fg.OnePlusLambdaLambda, fg.problems


def textbook(f, lam, rate, bias):
    """A mutant and a child are their numbers of flipped zeros and flipped ones."""
    n = len(f) - 1

    def step(ones):
        def best(outcomes):
            outcomes = {own: p for own, p in outcomes.items() if p and ones + own[0] - own[1] < n}
            return c.best_of(lam, outcomes, lambda own: f[ones + own[0] - own[1]])

        total, following = 0, []
        for count, p in c.binomial(n, rate).items():
            cost, mutants = best(
                {(k, count - k): q for k, q in c.zeros_hit(n, ones, count).items()}
            )
            total += p * cost
            for (up, down), q in mutants.items():
                ups, downs = c.binomial(up, bias), c.binomial(down, bias)
                cost, children = best({(a, b): ups[a] * downs[b] for a in ups for b in downs})
                total += p * q * cost
                for (a, b), r in children.items():
                    following.append(
                        (ones + a - b if f[ones + a - b] >= f[ones] else ones, p * q * r)
                    )
        return total, c.summed(following)

    return c.runtime(c.uniform_start(n), step)


@pytest.mark.parametrize(
    ("problem", "lam", "rate", "bias"),
    [
        (P.OneMax(12), 3, None, None),
        (P.Jump(8, 3), 10, 0.25, 0.5),
        (P.Plateau(9, 3), 2, 0.15, None),
    ],
    ids=repr,
)
def test_the_textbook_form_has_its_exact_runtime(problem, lam, rate, bias):
    runs = fg.repeat(problem, GA(lam, rate=rate, bias=bias, textbook=True), 100_000, seed=1)
    f = [problem(np.arange(problem.n) < ones) for ones in range(problem.n + 1)]
    rate, bias = rate or lam / problem.n, bias or 1 / lam
    wrong = textbook(f, lam, 0.8 * rate, bias), textbook(f, lam, rate, 0.5 * bias)
    c.assert_fits(runs.evaluations, textbook(f, lam, rate, bias), *wrong)


def test_a_mutant_that_is_passed_over_is_still_the_result(backend):
    seen = []
    algorithm = GA(2, rate=0.5, bias=1e-9, textbook=True)
    settings = {"x0": np.zeros(30), "max_evaluations": 41, "seed": 1, "backend": backend}
    result = fg.maximize(
        lambda x: seen.append(x.sum()) or x.sum(),
        30,
        algorithm,
        observe=lambda now: now.fitness,
        observe_every=41,
        **settings,
    )
    assert result.fitness == result.x.sum() == max(seen) > 10
    assert result.records == {"observed": [(41, 0)]}


@pytest.mark.parametrize(
    ("algorithm", "most"),
    [
        (GA(), 40),
        (GA(max_lam="log"), 2 * math.log(41)),
        (GA(max_lam=1000), 40),
        (GA(max_lam=50.5, rate=0.01), 50.5),
        (GA("heavy-tailed", 1.1), 20),
        (GA("heavy-tailed", 1.1, max_lam=5.5), 5),
        (GA("all-heavy-tailed", 1.1, max_lam=45), 45),
    ],
    ids=repr,
)
def test_lambda_ends_at_its_cap(algorithm, most):
    seen = set()
    settings = {"max_evaluations": 60_000, "observe_every": 20, "seed": 1}
    fg.optimize(
        P.NK(40, 3),
        algorithm,
        observe=lambda now: seen.add(now.parameters["lambda"]),
        x0=np.zeros(40),
        **settings,
    )
    assert max(seen) == most


def test_the_practical_form_takes_the_rate_and_the_bias():
    sizes = []
    algorithm = GA(1, rate=0.4, bias=0.25)
    fg.maximize(
        lambda x: sizes.append(x.sum()) or -x.sum(),
        200,
        algorithm,
        x0=np.zeros(200),
        max_evaluations=2001,
        seed=1,
    )
    assert (np.mean(sizes[1::2]), np.mean(sizes[2::2])) == pytest.approx((80, 20), rel=0.02)


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({"rate": 0}, "rate must be a probability"),
        ({"bias": 2}, "bias must be a probability"),
        ({"max_lam": 0.5}, "max_lam must be"),
        ({"max_lam": "sqrt"}, "max_lam must be"),
        ({"lam": 3, "max_lam": 5}, "lam is fixed"),
        ({"lam": 10}, "at most n = 9"),
    ],
)
def test_bad_settings(settings, text):
    with pytest.raises(ValueError, match=text):
        fg.optimize(P.OneMax(9), GA(**settings))
