"""`data[x]` is traced wherever the data lives, and the user's objects stay as they are."""

import collections
import dataclasses
import functools
import pickle
import types

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from compiled import assert_traced, points, route

import fastga_rs as fg

N = 10
rng = np.random.default_rng(1)
cost, table = rng.random(N), rng.integers(0, 9, (N, N))
as_list, nested, named = cost.tolist(), table.tolist(), {"cost": cost, "deep": [{"table": table}]}
pairs = {(a, b): int(table[a, b]) for a in range(N) for b in range(N)}
sparse_keys = {0: 1.5, 3: 2.5, 10**9: 4.0}
frame = pd.DataFrame(
    {
        "cost": cost,
        "size": table[0],
        "gap": np.where(cost < 0.3, np.nan, cost),
        "kind": list("abcabcabca"),
    }
)
shuffled = frame.set_index(rng.permutation(N))
matrix = scipy.sparse.csr_matrix(table * (table > 5))
array = scipy.sparse.csc_array(table * (table > 5))
Data = collections.namedtuple("Data", "cost table")
in_tuple, in_namespace = Data(cost, table), types.SimpleNamespace(cost=cost)
module = types.ModuleType("my_data")
module.cost = cost


class Base:
    shared = table

    def __init__(self, own):
        self.own = own

    def part(self, x):
        return self.own[x].sum()


class Model(Base):
    @property
    def double(self):
        return 2 * self.own

    @functools.cached_property
    def triple(self):
        return 3 * self.own

    @staticmethod
    def static(x):
        return cost[x].sum()

    @classmethod
    def of_class(cls, x):
        return cls.shared[x].sum()

    def __call__(self, x):
        return (
            super().part(x)
            + self.double[x].sum()
            + self.triple[x].sum()
            + self.static(x)
            + self.of_class(x)
        )


@dataclasses.dataclass(frozen=True, slots=True)
class Slotted:
    cost: np.ndarray


@functools.cache
def loaded():
    return cost + 1


def helper(data, x, scale=1):
    return scale * data[x].sum()


def enclosing(own):
    return lambda x: own[x].sum()


model, slotted = Model(cost), Slotted(cost)
FUNCTIONS = {
    "a closure": enclosing(cost),
    "a partial": functools.partial(helper, cost, scale=2),
    "a default": lambda x, own=cost, *, other=table: own[x].sum() + other[x].sum(),
    "a method": model.part,
    "an object": model,
}
ANY_INDEX = """
helper(table, x); named["cost"][x].sum(); named.get("deep")[0]["table"][x].sum()
in_tuple.cost[x].sum(); in_namespace.cost[x].sum(); module.cost[x].sum(); slotted.cost[x].sum()
Model.shared[x].sum(); model(x); Model(cost + 1).part(x); loaded()[x].sum()
np.array(as_list)[x].sum(); np.arange(N)[x].sum(); (cost * 2)[x].sum(); np.asarray(nested)[x].sum()
table.T.copy()[x].sum(); cost.astype(int)[x].sum(); sum(own[x].sum() for own in in_tuple)
frame["cost"][x].sum(); frame.cost.values[x].sum(); frame["size"].to_numpy()[x].sum()
frame.gap[x].sum(); frame.loc[x, "cost"].sum(); frame.iloc[x]["size"].sum(); frame.loc[x].cost.std()
frame.gap[x].mean(); shuffled.loc[x, "cost"].sum(); shuffled.cost.iloc[x].max()
frame.loc[x, ["cost", "size"]].to_numpy().sum(); frame.cost @ x; (frame.cost * x).sum()
(x * frame.gap).sum(); frame["size"].dot(x); np.dot(x, frame.cost); (frame.kind[x] == "a").sum()
frame.kind[x].nunique(); frame[["cost", "size"]].iloc[x].sum()["size"]
(frame.cost / frame["size"].clip(1))[x].sum(); np.sum(frame.gap[x])
(x @ frame[["cost", "size"]]).sum(); (matrix @ x).max(); (x @ array).max(); matrix.dot(x).sum()
x @ (matrix.T * x); array[x].sum(); x @ array @ x; matrix[x].sum(axis=0).max()
array[:, x].sum(axis=1).max(); matrix[x].toarray().any(axis=0).sum()
np.asarray(matrix[:, x].sum(axis=1)).ravel() @ cost; matrix[x][:, x].sum()
cost[matrix.indices][:N] @ x
"""
MASKS = """
frame[x].cost.sum(); len(frame[x]); (matrix[x].getnnz(axis=0) > 0).sum()
matrix[x].sum(axis=0).A1 @ cost
"""
INTEGERS = """
sum(as_list[own] for own in x); sum(nested[a][b] for a, b in zip(x, x[1:]))
pairs[x[0], x[1]] + pairs[2, x[3]]; sparse_keys.get(x[0], 0); sparse_keys[x[0] % 4]
frame.at[x[0], "size"]; as_list[x[0] + 3]
"""


def texts(lines):
    return [own.strip() for own in lines.strip().replace("\n", ";").split(";")]


@pytest.mark.parametrize(
    ("space", "given"),
    [(space, own) for space in (N, fg.Choices(N, N)) for own in [*FUNCTIONS, *texts(ANY_INDEX)]]
    + [(N, own) for own in texts(MASKS)]
    + [(fg.Choices(N, N), own) for own in texts(INTEGERS)],
    ids=str,
)
def test_data_is_found(space, given):
    before = pickle.dumps([cost, table, named, nested, frame, matrix.toarray(), in_namespace])
    assert_traced(FUNCTIONS.get(given) or eval(f"lambda x: {given}"), space, count=15)
    assert (
        pickle.dumps([cost, table, named, nested, frame, matrix.toarray(), in_namespace]) == before
    )
    assert cost.flags.writeable


Material = collections.namedtuple("Material", "name price")
PRICES = {"oak": 3.0, "ash": 2, "elm": 7}


@pytest.mark.parametrize(
    ("space", "f"),
    [
        (fg.Bits((2, 5)), lambda x: cost.reshape(2, 5)[x].sum() + x.sum(axis=0).max()),
        (fg.Integers(-3, 3, (2, 2)), lambda x: x[0] @ x[1]),
        (fg.Integers(1, 10**9, 3, log=True), lambda x: np.log(x).sum() + x.prod()),
        (fg.Integers(5, 500, 3, step=25), lambda x: x @ cost[:3]),
        (fg.Reals(0.1, [1, 2], step=0.05), lambda x: (x == 0.35).sum() + x.sum()),
        (fg.Reals(1e-3, 10, log=True), lambda x: (x - 1) ** 2 / x),
        (fg.Integers(0, 5), lambda x: 10 // x + as_list[x]),
        (fg.Choices([0, 0.5, 2], 4), lambda x: x @ cost[:4]),
        (fg.Choices(list(PRICES), 4), lambda x: (x == "oak").sum() + 2 * (x[1:] == x[:-1]).sum()),
        (
            fg.Choices(list(PRICES), 4),
            lambda x: sum(PRICES[own] for own in x) + np.isin(x, ["elm", "fir"]).sum(),
        ),
        (
            fg.Choices([Material("a", 2), Material("bc", 5)], 3),
            lambda x: sum(own.price * len(own.name) for own in x),
        ),
        (fg.Choices([(1, 2), (3, 4), (0, 9)]), lambda x: x[0] * x[1] + max(x)),
        (fg.Choices([None, "a"], 3), lambda x: (x == "a").sum()),
        (
            {
                "on": fg.Bits(N),
                "more": {
                    "order": fg.Permutations(4),
                    "size": fg.Reals(0, 1),
                    "wood": fg.Choices(list(PRICES)),
                },
            },
            lambda x: (
                cost[x["on"]].sum() * x["more"]["size"],
                x["more"]["order"] @ table[0, :4] * PRICES[x["more"]["wood"]],
            ),
        ),
    ],
    ids=lambda own: "" if callable(own) else str(own)[:30],
)
def test_every_space_is_traced(space, f):
    assert_traced(f, space)


def test_a_dtype_is_what_the_function_gets():
    problem = fg.compile(lambda x: (x - x[::-1]) @ table[0], N, dtype=int)
    assert route(problem) == "traced"
    for x in points(N, 10):
        assert problem(x) == (x.astype(int) - x[::-1]) @ table[0]
