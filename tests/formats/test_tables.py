"""The table reader, and the formats around it."""

import itertools
import os
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastga_rs import problems as P

ROADS = pd.DataFrame(
    {"From": ["Köln", "007", "7"], "To": ["007", "7", "a, b"], "km": [1200.5, 2, 30]}
)


def weighted(problem):
    """The edges by their names, each with its weight."""
    names = problem.decode(np.ones(problem.n))
    return dict(zip(names, (problem._weights / problem._scale).tolist(), strict=True))


def through_xlsx(path):
    ROADS.to_excel(path.with_suffix(".xlsx"), startrow=2, startcol=1)
    return path.with_suffix(".xlsx")


@pytest.mark.parametrize(
    "save",
    [
        lambda path: ROADS,
        lambda path: ROADS.set_index(["From", "To"]),
        lambda path: ROADS.to_csv(path),
        lambda path: ROADS.to_csv(path, sep="\t", encoding="utf-16"),
        lambda path: ROADS.to_csv(path, sep=";", decimal=",", encoding="cp1252", index=False),
        lambda path: ROADS.to_csv(path, sep=" ", index=False),
        lambda path: ROADS.to_csv(path, quoting=1, header=False, index=False),
        lambda path: ROADS.iloc[:, ::-1].rename(columns=str.upper).to_csv(path, sep="|"),
        lambda path: ROADS.set_axis(["Stop 1", "Stop 2", "Length [km]"], axis=1).to_csv(path),
        lambda path: ROADS.assign(km=["1,200.50", "2", "$30"]).to_csv(path),
        lambda path: ROADS.assign(km=["1.200,5", "2", "30"]).to_csv(path, sep=";"),
        lambda path: ROADS.assign(km=["1\u00a0200,5", "2", "3e1"]).to_csv(path, sep=";"),
        lambda path: path.write_text(f"sep=,\nMy roads,,\n,,\n{ROADS.to_csv()}\n,,,\n") and None,
        lambda path: path.write_text(ROADS[:1].to_csv() + ROADS[1:].to_csv()) and None,
        through_xlsx,
    ],
)
def test_one_table_saved_in_many_ways(save, tmp_path):
    given = save(path := tmp_path / "roads.csv")
    problem = P.SpanningTree.read(path if given is None else given)
    assert weighted(problem) == {("Köln", "007"): 1200.5, ("007", "7"): 2, ("7", "a, b"): 30}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("person1,person2\nann,bob\nann,cy\n", [("ann", "bob"), ("ann", "cy")]),
        ("n1,n2\nn2,n3\n", [("n1", "n2"), ("n2", "n3")]),
        ("friend,source\n5,6\n", [(6, 5)]),
        ("left,right\n5,6\n", [(5, 6)]),
        ("depot 1\n1 2\n", [("depot", "1"), ("1", "2")]),
        ("1\t2\n2 3\n3\t\t4.0\n", [(1, 2), (2, 3), (3, 4)]),
        ("1\t2\n#2\t3\n3\t4 # last\n", [(1, 2), (3, 4)]),
        ("a\tb\n#a\tc\nb\tc\n", [("a", "b"), ("b", "c")]),
        ('from,to\n"two\nlines",b\n', [("two\nlines", "b")]),
        ("from,to\nZoe\u0308,a\nb,Zoë\n", [("Zoe\u0308", "a"), ("b", "Zoe\u0308")]),
        ('"a" "b"\n"1" 5 6\n"2" 6 7\n', [(5, 6), (6, 7)]),
        ("% bip unweighted\n1 1\n2 1\n", [("L1", "R1"), ("L2", "R1")]),
    ],
)
def test_headers_comments_and_names(text, edges, write):
    problem = P.Matching.read(write(text))
    assert problem.decode(np.ones(problem.n)) == edges


@pytest.mark.parametrize("spoiler", ["3 4 1", "007 4 1", "3 4 0.5", "# a remark", "", '"x y" 4 1'])
def test_a_long_file_is_read_as_a_short_one_is(spoiler, write):
    for separator, place in itertools.product(" ,\t", (5, 1500)):
        rows = [f"{i + 10} {i + 11} {i % 7}" for i in range(2000)]
        rows.insert(place, spoiler)
        text = "\n".join(["from to weight", *rows]).replace(" ", separator)
        text = text.replace(f"#{separator}a{separator}", "# a ").replace(f"x{separator}y", "x y")
        edges = {
            (str(u), str(v)): w for (u, v), w in weighted(P.SpanningTree.read(write(text))).items()
        }
        data = [row.replace('"x y"', "x_y").split() for row in rows if row[:1] not in "#"]
        assert edges == {(u.replace("_", " "), v): float(w) for u, v, w in data}


CUT, PACK = P.MaxCut.read, lambda path, **options: P.Knapsack.read(path, capacity=9999, **options)


@pytest.mark.parametrize(
    ("read", "text", "cause", "options", "best"),
    [
        (CUT, "from,to,zork\na,b,4\n", "taken as the weight.*--columns", {"columns": "weight="}, 1),
        (
            CUT,
            "from,to,p,q\na,b,4,5\n",
            "could each be.*--columns",
            {"columns": {"weight": "q"}},
            5,
        ),
        (CUT, "from,to,km,age\na,b,4,5\n", "'age' are not used", {"columns": "weight=3"}, 4),
        (CUT, "from,to,year\na,b,1999\n", "'year' are not used", {"columns": "weight=year"}, 1999),
        (
            CUT,
            "k,a,b\n1,5,6\n2,7,6\n",
            "counts the rows",
            {"columns": "source=a,target=b,weight="},
            2,
        ),
        (CUT, "pupil,friend\nann,bob\n", "--header 1", {"header": 1}, 1),
        (CUT, "ann,bob\ncy,dee\n", "--header 0", {"header": 0}, 2),
        (CUT, "1 2\n2 x\n", "--header 0", {"header": False}, 2),
        (CUT, "from,to,w\na,b,2\nb,c,3\nTotal,,5\n", "--footer 1", {"footer": 1}, 5),
        (CUT, "0 1 5\n2 0 3\n1 2 0\n", "--format", {"format": "adjacency-matrix"}, 11),
        (CUT, "0 1 {'len': 3}\n", "--columns weight=len", {"columns": "weight=len"}, 3),
        (CUT, "from,to\nМир,b\nМирный,b".encode("cp1251"), "--encoding", {"encoding": "cp1251"}, 2),
        (PACK, 'value,weight\n"1,200",1\n', "--decimal", {"decimal": "."}, 1200),
        (PACK, "value,weight\n1.200,1\n900,1\n", "--decimal", {"decimal": ","}, 2100),
        (PACK, "4,3\n5,2\n", "--columns profit=1,weight=2", {"columns": "profit=2,weight=1"}, 5),
        (PACK, "value,weight,volume\n4,3,10000\n", "'volume'", {"columns": "weight=volume"}, 0),
        (PACK, "name,value,weight\na,1,1\nb,2,2\nAll,3,3\n", "--footer 1", {"footer": 1}, 3),
        (PACK, "name,value,weight\nSum,1,1\nb,2,2\n", "--footer 0", {"footer": 0}, 3),
        (P.Qubo.read, "# mine\n2 1\n1 2 4\n", "--maximize", {"maximize": True}, 8),
    ],
)
def test_what_is_in_doubt_is_said_with_the_option_that_settles_it(
    read, text, cause, options, best, write
):
    with pytest.raises((ValueError, RuntimeWarning), match=cause):
        read(write(text))
    problem = read(write(text), **options)
    assert max(map(problem, itertools.product([0, 1], repeat=problem.n))) == best


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,w\na,b,n/a\n", {}, "line 2: 'n/a' is not a finite number"),
        ("a,b,n/a\nc,d,1\ne,f,2\n", {}, "line 1: 'n/a'"),
        ("from,to,w\n,,km\na,b,1\n", {}, "line 2: a cell is empty"),
        ("from,to,w\na,b,1,5\n", {}, "line 2: expected 3 cells.*quotes"),
        ('from,to\na,b\n"c,d\ne,f\n', {}, "line 3: a quote opens"),
        ("from;to;w\na;b;1,5\nb;c;2.5\n", {}, "line 3: .*one mark throughout"),
        ("from,to\na,b\n", {"columns": "weight=km"}, "no single column is called 'km'"),
        ("from,to\na,b\n", {"columns": "length=to"}, "the roles are source, target, weight"),
        ("from,to\na,b\n", {"header": 9}, "cannot be line 9"),
        ("p edge 2 1\ne 1 2\n", {"header": 1}, "for tables, not for dimacs"),
        ("from,to\na,b\n", {"headr": 1}, "no option 'headr'"),
    ],
)
def test_errors(text, options, message, write):
    with pytest.raises((ValueError, TypeError), match=message):
        P.MaxCut.read(write(text), **options)


def test_names_that_are_nearly_the_same_are_pointed_out(write):
    with pytest.warns(RuntimeWarning, match="'Ann' and 'ann' differ only"):
        assert P.MaxCut.read(write("from,to\nAnn,Bob\nann,Cy\n")).n == 4


def test_a_workbook_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    for sheet, value in ((book.active, 1.125), (book.create_sheet("new"), 2.5)):
        for row in (
            ["Capacity", 5],
            [],
            ["Item", "Value", "Weight"],
            ["007", value, 1],
            ["b", 9, 5],
        ):
            sheet.append(row)
    book.save(path := tmp_path / "items.xlsx")
    with pytest.warns(RuntimeWarning, match="--sheet Sheet"):
        assert P.Knapsack.read(path)([1, 0]) == 1.125
    problem = P.Knapsack.read(path, sheet="new")
    assert (problem([1, 0]), problem.decode([1, 0]), problem.is_feasible([1, 1])) == (
        2.5,
        ["007"],
        False,
    )


@pytest.mark.parametrize(
    ("text", "length", "names"),
    [
        ("0 0\n3 0\n3 4\n", 12, [1, 2, 3]),
        ("1,0,0\n2,3,0\n3,3,4\n", 12, ["1", "2", "3"]),
        ("Y;Stop;X;Z\n0;a;0;0\n1;b;2;2\n0;c;0;0\n", 6, ["a", "b", "c"]),
        ("lng,lat\n0,0\n90,0\n0,90\n", pytest.approx(1.5 * np.pi * 6371.0088), [1, 2, 3]),
        (",c,a,b\na,9,-,1\nb,2,9,-\nc,-,4,9\n", 7, ["a", "b", "c"]),
        ("\ta\tb\tc\na\t0\nb\t3\t0\nc\t4\t5\t0\n", 12, ["a", "b", "c"]),
        (",7,8,9\n7,0,3,4\n8,3,0,5\n9,4,5,0\n", 12, ["7", "8", "9"]),
        (",A,B,C,note\na,0,3,4,x\nb,3,0,5,\nc,4,5,0,y\n", 12, ["a", "b", "c"]),
        ("c,b,a,\n4,3,0,a\n5,0,3,b\n0,5,4,c\n", 12, ["a", "b", "c"]),
        ("a,b,c\n0,3,4\n3,0,5\n4,5,0\n", 12, ["a", "b", "c"]),
        ("0 3 inf\n1 0 5\n4 inf 0\n", 12, [1, 2, 3]),
        ("from,to,km\na,b,3\nb,a,9\nb,c,5\na,c,4\n", 12, ["a", "b", "c"]),
    ],
)
def test_tours(text, length, names, write):
    problem = P.Tsp.read(write(text))
    assert (problem([0, 1, 2]), problem.decode([0, 1, 2])) == (length, names)


@pytest.mark.parametrize(
    "text",
    [
        "-1 2\n3 4\n",
        "2\n-1 2\n3 4\n",
        ",a,b\na,-1,5\nb,,4\n",
        "i,j,value\n7,7,-1\n7,9,5\n9,9,4\n",
        "p qubo 0 2000 2 1\n8 8 -1\n1500 1500 4\n8 1500 5\n",
    ],
)
def test_qubos(text, write):
    assert P.Qubo.read(write(text))([[1, 0], [0, 1], [1, 1]]).tolist() == [-1, 4, 8]


@pytest.mark.parametrize("save", [nx.write_edgelist, nx.write_graphml, nx.write_gml])
def test_what_networkx_writes(save, tmp_path):
    graph = nx.Graph([("a", "b", {"weight": 2.5, "kind": "x, y"}), ("b", "c", {})])
    save(graph, tmp_path / "graph")
    assert weighted(P.SpanningTree.read(tmp_path / "graph")) == {("a", "b"): 2.5, ("b", "c"): 1}


def test_a_binary_dimacs_file_is_its_text_file(write):
    lower = np.tril(np.random.default_rng(0).random((21, 21)) < 0.4, -1)
    header = f"c random\np edge 21 {lower.sum()}\n"
    bits = b"".join(np.packbits(row[: i + 1]).tobytes() for i, row in enumerate(lower))
    binary = f"{len(header)}\n{header}".encode() + bits
    text = header + "".join(f"e {u + 1} {v + 1}\n" for u, v in np.argwhere(lower))
    assert P.Clique.read(write(binary))._identity() == P.Clique.read(write(text))._identity()
    with pytest.raises(ValueError, match="truncated"):
        P.Clique.read(write(binary[:-1]))


def test_a_count_above_many_edges_is_a_header(write):
    text = "201 200\n" + "".join(f"0 {i}\n" for i in range(1, 201))
    assert list(P.VertexCover.read(write(text)).vertices) == list(range(201))


NAMES = st.text("ab ,;#%\"\t\n=-'é", min_size=1, max_size=4).filter(lambda s: s == s.strip())


@pytest.mark.parametrize("name", ["tree.txt", "tree.csv"])
@given(st.lists(NAMES, min_size=3, max_size=5, unique=True))
def test_a_written_tree_reads_again(tmp_path, name, names):
    edges = list(itertools.pairwise(names))
    P.SpanningTree(edges).write(np.ones(len(edges)), tmp_path / name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*differ only")
        assert list(weighted(P.SpanningTree.read(tmp_path / name))) == edges
    if name == "tree.csv":
        cells = pd.read_csv(tmp_path / name, dtype=str).to_numpy().ravel()
        assert [cell.lstrip("'") for cell in cells] == [n.lstrip("'") for e in edges for n in e]
        assert not any(cell.startswith(("=", "-")) for cell in cells)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "out").write_text("old")
    path.chmod(0o600)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: os.close(-1))
        with pytest.raises(OSError, match="Bad file"):
            P.OneMax(2).write([0, 1], path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    mode = path.stat().st_mode
    P.OneMax(2).write([0, 1], path)
    assert (path.read_text(), path.stat().st_mode) == ("0 1\n", mode)
