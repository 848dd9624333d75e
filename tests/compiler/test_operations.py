"""Each operation is traced, and gives what numpy gives."""

import math

import numpy as np
import pytest
import scipy.special
from compiled import assert_traced
from numpy.lib.stride_tricks import sliding_window_view

import fastga_rs as fg

N = 12
rng = np.random.default_rng(0)
w, v, k = rng.normal(size=N), rng.random(N), rng.integers(-5, 9, N)
A, D, B = rng.normal(size=(N, N)), rng.integers(0, 50, (N, N)), rng.random((N, 40)) < 0.2
T, group = rng.integers(0, 9, (N, 4, 4)), rng.integers(0, 3, N)
holes = np.where(np.arange(N) % 5 == 0, np.nan, v)
SCOPE = {**globals(), "math": math, "scipy": scipy, "window": sliding_window_view}

ON_BITS = """
w @ x; x @ A @ x; x @ D @ x; (A * np.outer(x, x)).sum(); (D @ x) @ (1 - x); np.dot(x, k); x @ x
w[x].sum(); k[~x].sum(); w[x].mean(); w[x].max(); k[x].min(initial=99); w[x].std(); v[x].prod()
holes[x].sum(); np.nansum(holes[x]); np.nanmax(holes[x]); (1 / (k + 0.0))[x].sum(); np.ptp(k[x])
w[x] @ v[x]; (w[x] * v[x]).sum(); w[x == 1] @ v[x == 1]; len(w[x]); w[x].size; A[x].shape[0]
A[x][:, x].sum(); D[np.ix_(x, x)].sum(); w[x] @ A[x][:, x] @ w[x]; A[:, x].sum(axis=1).max()
B[x].any(axis=0).sum(); B[x].all(axis=0).sum(); (B[x].sum(0) >= 2).sum(); (x @ B).sum()
D[x].min(axis=0).sum(); v @ A[x].max(axis=0); A[:, x].min(axis=1, initial=0.5).sum(); D[x].max()
np.where(x[:, None], D, 99).min(axis=0).sum(); np.where(x, A, np.inf).min(axis=1).clip(-9, 9).sum()
np.where(x[:, None], D, 20).max(axis=0) @ k; D[x].min(axis=0).max(); D[x][:, ~x].min(axis=0).sum()
w[np.flatnonzero(x)].sum(); D[np.where(x)[0]].sum(); np.nonzero(x)[0].sum(); w[x][k[x] > 0].sum()
np.count_nonzero(x); np.unique(group[x]).size; np.bincount(group[x], minlength=3).max()
np.bincount(group, weights=w * x) @ v[:3]; np.bincount(group[x]).size; np.cumsum(k[x]).max()
w[x].argmax(); x.argmax(); np.average(w[x], weights=v[x]); np.linalg.norm(A[x]); D[x].ravel().sum()
(x[1:] != x[:-1]).sum(); np.diff(x).sum(); (x & np.roll(x, 1) | ~x[::-1]).sum(); (x ^ B[:, 0]).sum()
window(x, 3).all(axis=1).sum(); np.convolve(x, [1, 2, 3], "same") @ k; np.convolve(x, w).max()
x.reshape(3, 4).any(axis=0).sum(); x.reshape(2, 2, 3).sum(axis=(0, 2), keepdims=True).prod()
int(x.sum()) ** 2; float(w @ x) / 3; 10 / int(x[:2].sum()); max(0, k @ x - 9); min(w @ x, 1, v @ x)
sum(x); sum(a * b for a, b in zip(k, x)); any(x[:3]) + all(x[3:5]); abs(k @ x); round(w @ x)
math.sqrt(k @ x); math.log(x.sum() + 1, 2); math.comb(int(x.sum()), 2); math.floor(w @ x)
scipy.special.gammaln(x.sum() + 1); scipy.special.expit(w @ x); np.sum(w, where=x); sum(w[x])
np.concatenate([w[x], v[~x]]).sum(); np.logical_and.reduce([x, B[:, 0], B[:, 1]]).sum()
x.astype(np.uint8).sum(); (x.astype(np.int8) * 100 + 100).sum(); x.view(np.uint8) @ k
np.einsum("i,ij,j", x, A, x); np.einsum("i,j,ij->", x, x, D); np.einsum("ii,i", D, x)
max(k[x], default=-7); np.isin(np.arange(3), group[x]).sum(); np.trace(D * x); len(set(group[x]))
"""
ON_CHOICES = """
A[np.arange(N), x].sum(); D[x, np.arange(N)].sum(); D[x[:-1], x[1:]].sum(); w[x] @ v; k[x - 4].sum()
T[np.arange(N), x, x[::-1]].sum(); T[:, x].sum(); T[:, 1, x].max(); T[x, :, x].sum(0) @ w[:4]
T[..., x[0]].sum(); T[None, :, x[1], 2].sum(); (D * D[x][:, x]).sum(); A[x[0]][x[1]]; k[x * 4].sum()
D[x[:4]].min(axis=0).sum(); A[:, x[:3]].max(axis=1) @ v; x[x].sum(); (w * x)[x[0]]; x[x > 1].sum()
(x[:, None] == x).sum(); (A * (x[:, None] != x)).sum(); np.isin(x, [0, 3]).sum()
np.eye(4)[x].T @ w @ v[:4]; np.bincount(x, minlength=4).std(); np.bincount(x, w).min()
len(np.unique(x)); np.bincount(x).min(); np.unique(x, return_counts=True)[1].min(); np.sort(x) @ k
np.median(x); np.argsort(x, kind="stable") @ k; np.take(w, x).sum()
np.take_along_axis(D, x[:, None], 1).sum(); np.choose(x, [1, k, 5, -k]).sum(); (k // x).sum()
(k % x).sum(); (x**x).sum(); (k << x).sum(); (k >> x).sum(); np.sign(x - 2).sum(); np.cumsum(x) @ k
np.maximum.accumulate(x).sum(); np.cumprod(x + 1)[-1]; np.prod(x + 10**5)
np.add.reduceat(x, [0, 4, 9]) @ k[:3]; np.subtract.outer(x, x).clip(0).sum()
np.diff(x, 2, prepend=0) @ k[1:]; np.pad(x, 2, constant_values=7)[1:13] @ k; np.tile(x, 2)[5:17] @ k
np.repeat(x, 2)[::2] @ k; np.append(x, 4)[1:] @ k; np.r_[0, x][:-1] @ k
np.stack([x, k]).min(0).sum(); np.insert(x, 1, 9)[:N] @ k; np.triu(x[:, None] * D).sum()
np.diag(x).sum(0) @ k; np.split(x, 3)[1].sum(); np.array([x[0], 2, x[3]]).prod()
np.select([x == 0, x == 1], [w, v], 3).sum(); np.searchsorted([1, 2], x).sum()
np.digitize(x, [1, 3]).sum(); np.kron(x[:3], x[:4]) @ k; np.polyval([1, 2, 3], x).sum(); x.argmin()
sorted(x)[3]; x.tolist()[2] * 3; divmod(x.sum(), 5)[1]; np.full(3, x[0]).sum()
np.zeros_like(x).sum() + x[0]; np.int32(x[0]); np.array_equal(x[:1], x[1:2])
np.vectorize(lambda a: a if a > 1 else -1)(x).sum(); np.cov(x, w)[0, 1]
"""
ON_REALS = """
((x - w) ** 2).sum(); np.linalg.norm(A @ x - w); np.linalg.norm(x, 1); np.linalg.norm(x, np.inf)
np.linalg.norm(A * x, axis=1).max(); np.linalg.norm(A * x, 1); np.linalg.norm(x, 3); x @ A @ x
np.log(x).sum(); np.sqrt(x)[x > 0].sum(); np.exp(500 * x).sum(); (10 * np.cos(2 * np.pi * x)).mean()
np.tanh(x).var(ddof=1); np.arctan2(x, w).sum(); np.hypot(x, w).sum(); (x // 0.3).sum()
(x % -0.7).sum(); np.floor(x) @ k; np.round(x, 1).sum(); x.astype(int).sum()
np.clip(x, -1, w).sum(); np.sign(x).sum(); np.nan_to_num(np.log(x)).sum()
np.fmax(np.sqrt(x), w).sum(); np.isfinite(np.log(x)).sum(); (1 / x).max()
np.where(x > 0, np.log(x), 0).sum(); np.interp(x, [-1, 0, 1], [3, 1, 4]).sum()
np.logaddexp(x, w).sum(); np.sort(x) @ w; D[np.argsort(x), 0] @ k; np.cumsum(x).min()
(x**0.5).sum(); abs(float(x[0])) ** 0.5; np.tensordot(x.reshape(3, 4), T[:3], 2).sum()
(x.reshape(3, 4) @ A[:4]).max(); np.inner(x, w); np.einsum("...j,j", A * x, x).sum()
np.isclose(x, 0, atol=1).sum(); np.heaviside(x, 0.5).sum()
"""
ON_ORDERS = """
D[x, np.roll(x, -1)].sum(); (A * D[np.ix_(x, x)]).sum(); np.argsort(x) @ k; np.cumsum(v[x]) @ w[x]
np.linalg.norm(np.diff(A[x, :2], axis=0), axis=1).sum(); np.abs(x - np.arange(N)).max()
sum(D[x[i - 1], x[i]] for i in range(N)); np.flatnonzero(x == 3).sum()
(x[:, None] > x)[np.triu_indices(N)].sum()
"""
CASES = [
    pytest.param(space, text.strip(), id=text.strip())
    for space, lines in [
        (N, ON_BITS),
        (fg.Choices(4, N), ON_CHOICES),
        (fg.Reals(-2, 2, N), ON_REALS),
        (fg.Permutations(N), ON_ORDERS),
    ]
    for text in lines.strip().replace("\n", ";").split(";")
]


@pytest.mark.parametrize(("space", "text"), CASES)
def test_an_expression(space, text):
    assert_traced(eval(f"lambda x: {text}", SCOPE), space)


def loads_in_a_loop(x):
    loads = np.zeros(4)
    for job, machine in enumerate(x):
        loads[machine] += v[job]
    return loads @ w[:4]


def scattered(x):
    loads, last, seen, most = np.zeros(4), np.zeros(4, int), np.zeros(4, bool), np.zeros(4)
    np.add.at(loads, x, v)
    np.maximum.at(most, x, v)
    last[x], seen[x[:3]] = k, True
    last[x[:5]] += 1
    return (loads + last + seen + most) @ w[:4]


def one_hot(x):
    table, counts = np.zeros((N, 4)), np.zeros((3, 4), int)
    table[np.arange(N), x] = v
    np.add.at(counts, (group, x), 1)
    return table.sum(axis=0).max() + counts.max(axis=1) @ k[:3]


def through_views(x):
    table = np.zeros((2, N))
    row, flat = table[1], table.reshape(-1)
    row[:] = x
    row *= w
    flat[:3] = x[0]
    table.T[5] += 1
    return (table @ v) @ [1, 2]


def under_masks(x):
    own = w.copy()
    own[x == 1] = 0
    own[x > 1] *= v[x > 1]
    own[x == 0] += 3
    x[0] = 2
    return own @ x


def stale_read(x):
    loads = np.arange(4.0) + x[3]
    old = loads[x[0]]
    loads[1] = 7
    loads[x[0]] = old + 1
    return loads @ w[:4]


def with_out(x):
    own = np.ones(N)
    np.divide(w, x, out=own, where=x > 0)
    return own.sum()


def with_own_generator(x):
    return np.random.default_rng(3).normal(size=(N, 4))[np.arange(N), x].sum()


def with_own_import(x):
    import numpy

    return numpy.array([3, 1, 4, 1])[x].sum()


@pytest.mark.parametrize(
    "f",
    [
        loads_in_a_loop,
        scattered,
        one_hot,
        through_views,
        under_masks,
        stale_read,
        with_out,
        with_own_generator,
        with_own_import,
    ],
)
def test_statements(f):
    assert_traced(lambda x: f(x.copy()), fg.Choices(4, N))


def test_the_inverse_of_a_permutation():
    def f(x):
        place, value = np.empty(N, int), np.empty(N)
        place[x], value[x] = np.arange(N), w
        return place @ k + value @ v

    assert_traced(f, fg.Permutations(N))


def test_single_precision_is_rounded_as_numpy_rounds_it():
    single = w.astype(np.float32)
    assert_traced(
        lambda x: ((single * x).astype(np.float32) / np.float32(3)).max(), fg.Reals(0, 1, N)
    )
    problem = fg.compile(lambda x: single @ x, N)
    assert problem(np.ones(N)) == pytest.approx(single.sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("f", "space", "kernel"),
    [
        (lambda x: x @ A @ x, N, "pairwise terms"),
        (lambda x: x @ (D - 25) @ x, N, "pairwise terms"),
        (lambda x: A[x][:, x].sum(), fg.Subsets(N, 4), "pairwise terms"),
        (lambda x: (D * (x[:, None] == x)).sum(), fg.Choices(3, N), "pairwise terms"),
        (lambda x: (D * D[x][:, x]).sum(), fg.Permutations(N), "pairwise terms"),
        (
            lambda x: (np.hstack([D, D.T, D[::-1], D.T[::-1]]) < 25)[x].any(axis=0).sum(),
            N,
            "coverage",
        ),
        (lambda x: v @ A[x].min(axis=0), fg.Subsets(N, 3), "a minimum over rows"),
        (lambda x: D[x].max(axis=0).sum(), fg.Choices(N, 3), "a minimum over rows"),
        (lambda x: np.where(x, D, 99).min(axis=1).sum(), N, "a minimum over rows"),
    ],
)
def test_a_pattern_gets_its_kernel(f, space, kernel):
    problem = assert_traced(f, space)
    assert kernel in str(problem)
    settings = {"algorithm": fg.MuPlusLambda(2, 3), "max_evaluations": 500, "seed": 0}
    own, plain = fg.optimize(problem, **settings), fg.maximize(f, space, **settings)
    np.testing.assert_allclose(list(own.history), list(plain.history), rtol=1e-12)
