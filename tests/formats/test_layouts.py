"""One random instance in every layout and container is one problem, or else gets a message."""

import csv
import io
import itertools
import math
import re
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

from fastga_rs import problems as P

SEEDS = range(12)
UNTITLED = ("bare", "counts", "numbered titles")


class Instance:
    """A connected graph with positive lengths, whose vertices are 0, 1, ... or have names."""

    def __init__(self, seed, folder, is_complete):
        rng = np.random.default_rng(seed)
        self.n = n = int(rng.integers(4, 8))
        self.folder = folder
        self.names = ["Ulm", "Köln", "a, b", "007", "St Ives", "x=1", "Zug"][:n]
        upper = np.triu(rng.integers(2, 400, (n, n)) / (1, 4)[seed % 2], 1)
        if not is_complete:
            upper *= (rng.random((n, n)) < 0.6) | np.eye(n, k=1, dtype=bool)
        self.matrix = (upper + upper.T).astype(float if seed % 2 else int)
        self.rows = [(u, v, self.matrix[u, v].item()) for u, v in np.argwhere(upper).tolist()]
        self.named = [(self.names[u], self.names[v], w) for u, v, w in self.rows]

    def file(self, rows, name="a.csv", separator=","):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(rows)
        (self.folder / name).write_text(text.getvalue(), encoding="utf-8", newline="")
        return self.folder / name

    def saved(self, save, name):
        save(self.folder / name)
        return self.folder / name

    def cells(self, no_edge, diagonal=0):
        rows = enumerate(self.matrix.tolist())
        return [
            [diagonal if i == j else w or no_edge for j, w in enumerate(row)] for i, row in rows
        ]

    def labelled(self, rows):
        return [
            ["", *self.names],
            *([name, *row] for name, row in zip(self.names, rows, strict=True)),
        ]

    def graph(self):
        graph = nx.Graph()
        graph.add_weighted_edges_from(self.named)
        return graph

    def frame(self):
        return pd.DataFrame(self.named, columns=["from", "to", "km"])


def triangles(instance, cells):
    numbered = list(enumerate(cells))
    for gap in (0, 1):
        for rows in (
            [row[i + gap :] for i, row in numbered],
            [row[: i + 1 - gap] for i, row in numbered],
            [[""] * (i + gap) + row[i + gap :] for i, row in numbered],
        ):
            yield instance.labelled(rows)
            yield (
                [row for row in rows if any(cell != "" for cell in row)]
                if rows[0][:1] != [""]
                else rows
            )


def layouts(one):
    """A name, what writes the file, and what a message may speak of."""
    edges = {
        "named": [("From city", "To city", "Distance (km)"), *one.named],
        "reordered": [
            ("km", "target", "note", "source"),
            *((w, v, "", u) for u, v, w in one.named),
        ],
        "counts": [(one.n, len(one.rows)), *one.named],
        "numbered titles": [(0, 1, 2), *one.named],
    }
    for (name, rows), separator in itertools.product(edges.items(), ",;\t"):
        yield (
            name,
            lambda r=rows, s=separator: one.file(r, separator=s),
            "format" if name == "counts" else "",
        )
    yield "bare", lambda: one.file(one.named), "column"
    yield "pandas", lambda: one.saved(one.frame().to_csv, "a.csv"), ""
    yield "workbook", lambda: one.saved(one.frame().to_excel, "a.xlsx"), ""
    for save in (nx.write_graphml, nx.write_gml):
        yield (
            save.__name__,
            lambda save=save: one.saved(lambda path: save(one.graph(), path), "g"),
            "",
        )
    for mark, cause in (
        (0, "no_edge"),
        (-1, "no_edge"),
        ("", "no_edge"),
        ("-", "no_edge"),
        ("inf", ""),
    ):
        for diagonal in {0, mark}:
            cells = one.cells(mark, diagonal)
            # With a mark in its corner, the first row of a symmetric matrix may be its labels.
            corner = "|header" * (diagonal in ("", "-"))
            yield f"matrix with {mark!r}", lambda c=cells: one.file(c), cause + corner
            yield f"labelled with {mark!r}", lambda c=cells: one.file(one.labelled(c)), cause
            yield (
                f"titled with {mark!r}",
                lambda c=cells: one.file([range(one.n), *c]),
                cause + "|column",
            )
    for rows in triangles(one, one.cells("inf")):
        yield f"triangle {rows}", lambda rows=rows: one.file(rows), ""
    hollow = [row[:i] + row[i + 1 :] for i, row in enumerate(one.cells("inf"))]
    yield "no diagonal", lambda: one.file(one.labelled(hollow)), ""
    yield "zero triangle", lambda: one.file(np.tril(one.cells(math.inf)).tolist()), "symmetric"


def containers(one):
    whole, masked = np.array(one.cells(math.inf)), np.ma.masked_equal(one.matrix, 0)
    halves = scipy.sparse.coo_array(one.matrix / 2)
    twice = (np.tile(halves.data, 2), (np.tile(halves.row, 2), np.tile(halves.col, 2)))
    shuffled = pd.DataFrame(whole, one.names, one.names)[one.names[::-1]]
    yield from {
        "array": whole,
        "lists": whole.tolist(),
        "masked": masked,
        "masked rows": list(masked),
        "frame of a matrix": pd.DataFrame(whole),
        "labelled frame": shuffled,
        "polars matrix": pl.DataFrame(whole),
        "triangle of NaN": np.where(np.tri(one.n, dtype=bool), whole, np.nan),
        "sparse": scipy.sparse.csr_array(one.matrix),
        "sparse with repeats": scipy.sparse.coo_array(twice),
        "networkx": one.graph(),
        "dict": {(u, v): w for u, v, w in one.named},
        "frame": one.frame()[["km", "to", "from"]],
        "polars": pl.DataFrame(one.frame().to_dict("list")),
        "pyarrow": pa.table(one.frame().to_dict("list")),
    }.items()


def lengths(problem, one, first):
    """The matrix of a problem, with 0 for no edge, in the order of the instance."""

    def place(name):
        return one.names.index(name) if name in one.names else int(name) - first

    found = np.zeros((one.n, one.n))
    if isinstance(problem, P.Tsp):
        order = list(map(place, problem.decode(np.arange(problem.n))))
        found[np.ix_(order, order)] = problem._ordinary(problem._matrix) / problem._scale
    else:
        order = np.array(list(map(place, problem.vertices)))
        found[*order[problem.edges].T] = problem._weights / problem._scale
        found += found.T
    return found


@pytest.mark.parametrize("kind", [P.Tsp, P.SpanningTree, P.MaxCut])
@pytest.mark.parametrize("is_complete", [True, False])
def test_a_graph_is_the_same_in_every_layout_and_container(kind, is_complete, tmp_path):
    for seed in SEEDS:
        one = Instance(seed, tmp_path, is_complete)
        for name, given in containers(one):
            with warnings.catch_warnings(action="error"):
                assert (lengths(kind(given), one, 0) == one.matrix).all(), (seed, name)
        for name, make, cause in layouts(one):
            with warnings.catch_warnings(record=True, action="always") as heard:
                try:
                    problem = kind.read(make())
                    first = kind is P.Tsp and problem._names is None
                    is_same = (lengths(problem, one, first) == one.matrix).all()
                    said = " ".join(str(warning.message) for warning in heard)
                except ValueError as error:
                    is_same, said = False, str(error)
            # Only a tour has to be told that a table without titles lists roads, and only a cut
            # may have loops or negative weights.
            causes = [
                *cause.split("|"),
                *{
                    P.Tsp: ["column", "the x must be"] * (name in UNTITLED),
                    P.MaxCut: ["diagonal"],
                }.get(kind, []),
            ]
            is_explained = any(word and re.search(word, said) for word in causes)
            assert is_explained or (is_same and not said), (seed, name, said)


def test_a_graph_is_the_same_in_the_formats_that_count_its_vertices(tmp_path):
    for seed in SEEDS:
        one = Instance(seed, tmp_path, False)
        rows, sizes = [(u + 1, v + 1, w) for u, v, w in one.rows], (one.n, len(one.rows))
        lists = [
            [x for v, w in enumerate(row, 1) if w for x in (v, w)] for row in one.matrix.tolist()
        ]
        scipy.io.mmwrite(tmp_path / "a.mtx", scipy.sparse.coo_array(one.matrix))
        for path in (
            tmp_path / "a.mtx",
            one.file([sizes, *rows], "rudy", " "),
            one.file([("p", "edge", *sizes), *(("e", *row) for row in rows)], "dimacs", " "),
            one.file([(*sizes, 1), *lists], "metis.graph", " "),
            one.file([("%", "sym", "weighted"), *rows], "konect", " "),
        ):
            assert (lengths(P.SpanningTree.read(path), one, 1) == one.matrix).all(), (seed, path)
        for given in (
            one.rows,
            one.named,
            nx.to_dict_of_dicts(one.graph()),
            one.graph().edges(data=True),
        ):
            assert (lengths(P.SpanningTree(given), one, 0) == one.matrix).all(), (seed, given)


def test_a_knapsack_is_the_same_in_every_layout_and_container(tmp_path):
    for seed in SEEDS:
        one, rng = Instance(seed, tmp_path, True), np.random.default_rng(seed)
        profits, weights = (pd.Series(rng.integers(1, 99, one.n), one.names) for _ in range(2))
        frame = pd.DataFrame({"Unit price": profits, "Weight (kg)": weights})
        listed = [(one.n, 100), *zip(profits, weights, strict=True)]
        plain = P.Knapsack(profits.tolist(), weights.tolist(), 100)
        for problem in (
            P.Knapsack(profits, weights.sample(frac=1, random_state=seed), 100),
            P.Knapsack.read(frame, capacity=100),
            P.Knapsack.read(pl.from_pandas(frame.reset_index(names="item")), capacity=100),
            P.Knapsack.read(one.saved(frame.to_csv, "a.csv"), capacity=100),
            P.Knapsack.read(one.saved(frame.assign(Budget=100).to_excel, "a.xlsx")),
        ):
            assert problem._identity() == plain._identity()
            assert problem.decode(np.ones(one.n)) == one.names
        assert P.Knapsack.read(one.file(listed, "plain", " "))._identity() == plain._identity()


def test_a_qubo_is_the_same_in_every_layout_and_container(tmp_path):
    for seed in SEEDS:
        one, rng = Instance(seed, tmp_path, True), np.random.default_rng(seed)
        q = np.triu(rng.choice([-7, -2, 3, 8], (one.n, one.n)))
        entries, halves = [(i, j, q[i, j]) for i, j in np.argwhere(q).tolist()], (q + q.T) / 2
        scipy.io.mmwrite(tmp_path / "a.mtx", scipy.sparse.coo_array(halves))
        points = np.array(list(itertools.product([0, 1], repeat=one.n)))
        for problem in (
            P.Qubo(pd.DataFrame(q, one.names, one.names)[one.names[::-1]]),
            P.Qubo(pl.DataFrame(entries, ["i", "j", "value"], orient="row")),
            P.Qubo(nx.from_numpy_array(q, create_using=nx.DiGraph)),
            P.Qubo.read(tmp_path / "a.mtx"),
            P.Qubo.read(one.file(one.labelled(halves))),
            P.Qubo.read(one.file([row[i:] for i, row in enumerate(q)])),
            P.Qubo.read(one.file([("i", "j", "value"), *entries])),
        ):
            assert (problem(points) == ((points @ q) * points).sum(axis=1)).all(), (seed, problem)
        spins = P.Qubo.read(one.file([("#", "vartype=SPIN"), *entries], "spins", " "))
        signs = 2 * points - 1
        energies = ((signs @ np.triu(q, 1)) * signs).sum(axis=1) + signs @ q.diagonal()
        assert (spins(points) == energies).all()
