"""A reading is certain and quiet, or else its guess is a warning that names what settles it."""

import csv
import datetime
import itertools
import math
import re
import shlex
import warnings

import numpy as np
import openpyxl
import pytest

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs._cli import main

TREE, CUT, SET, TOUR, QUBO = P.SpanningTree, P.MaxCut, P.IndependentSet, P.Tsp, P.Qubo
COMMANDS = {TREE: "spanning-tree", CUT: "max-cut", SET: "independent-set", TOUR: "tsp"}
PACK = P.Knapsack
ROADS = "A,B,3\nB,C,4\nA,C,9\n"
ITEMS = "Tent,10,4\nPen,50,1\nRope,3,2\n"


def best(problem):
    is_tour = isinstance(problem, TOUR)
    points = (
        itertools.permutations(range(problem.n))
        if is_tour
        else itertools.product([0, 1], repeat=problem.n)
    )
    return (max if problem.maximize else min)(problem(list(points)))


def read(kind, path, **options):
    return kind.read(path, **({"capacity": 5} if kind is PACK else {}) | options)


def beside(text, *columns):
    return "".join(",".join(row) + "\n" for row in zip(text.split(), *columns, strict=True))


@pytest.mark.parametrize(
    ("kind", "text", "fitness"),
    [
        # Titles
        (PACK, "Item name,Total value (EUR),weight_kg\n" + ITEMS, 60),
        (PACK, "Product,Expected profit,Net weight\n" + ITEMS, 60),
        (PACK, "Item,Price per unit,Weight,Units in stock\n" + beside(ITEMS, "123"), 103),
        (TREE, "From station,To station,Travel cost\n" + ROADS, 7),
        (
            TREE,
            "Source name,Target name,km,Source type,Target type\n" + beside(ROADS, "hsh", "sss"),
            7,
        ),
        (
            TREE,
            "Source type,Target type,Source id,Target id,km\nh,s,A,B,3\ns,s,B,C,4\nh,s,A,C,9\n",
            7,
        ),
        (
            TREE,
            "City A,City B,km,Start date,End date\n" + beside(ROADS, *[["2020-01-01"] * 3] * 2),
            7,
        ),
        (TREE, "Town 1,Town 2,km,start,end\n" + beside(ROADS, ["8:00"] * 3, ["17:30"] * 3), 7),
        (TREE, "start,end,km\n" + ROADS, 7),
        (TOUR, "name,x,y,start,end\na,0,0,8:00,9:00\nb,3,0,9:00,9:30\nc,0,4,8:00,9:00\n", 12),
        # Rows
        (TREE, ROADS, 7),
        (TREE, "0,1,2\n" + ROADS, 7),
        (TREE, ",0,1,2\n0,1,2,3\n1,2,3,4\n2,1,3,9\n3,3,4,1\n", 8),
        (TREE, "3,3\n" + ROADS, 7),
        (SET, "0,1\n1,2\n2,3\n", 2),
        (TOUR, "3\n0,0\n3,0\n0,4\n", 12),
        (TOUR, "1,2,3,4\n0,1,9,4\n1,0,2,8\n9,2,0,3\n4,8,3,0\n", 10),
        (TOUR, "10,25,31,47\n0,1,9,4\n1,0,2,8\n9,2,0,3\n4,8,3,0\n", 10),
        (TREE, "A,B,3,\nB,C,4,new\nA,C,9,\n", 7),
        (TREE, "from,to,km,\nA,B,3,\nB,C,4,new\nA,C,9,\n", 7),
        (PACK, "name,value,weight\n# as of May, from the shop\n" + ITEMS, 60),
        (SET, "from,to\n#a,x\n#b,x\n#c,y\n", 3),
        # Matrices
        (TOUR, "0,1,9,4\n0,2,8\n0,3\n0\n", 10),
        (TOUR, "0 1 9 4\n  0 2 8\n    0 3\n      0\n", 10),
        (TOUR, "1,9,4\n2,8\n3\n", 10),
        (TOUR, "1\n9,2\n4,8,3\n", 10),
        (TOUR, ",a,b,c,d\na,1,9,4\nb,2,8\nc,3\nd\n", 10),
        (TOUR, ",a,b,c,d\na,1,9,4\nb,1,2,8\nc,9,2,3\nd,4,8,3\n", 10),
        (TOUR, "0,0,3,4\n0,0,3,4\n3,3,0,5\n4,4,5,0\n", 12),
        (TREE, "0,0,0,0\n1,0,0,0\n9,2,0,0\n0,8,3,0\n", 6),
        (TREE, "-,1,-,4\n1,-,2,8\n-,2,-,3\n4,8,3,-\n", 6),
        (CUT, "0,1,-1,1\n1,0,1,-1\n-1,1,0,1\n1,-1,1,0\n", 4),
        (QUBO, "-1,2,0,0\n-1,0,0\n-3,1\n-1\n", -4),
        # What a file declares
        (SET, "p edge 3 2\nd 2 L2\nv 1 1\nv 2 2\nv 3 3\nx MINLENGTH 1\ne 1 2\ne 2 3\n", 2),
        (SET, "p mine 3 2\ne 1 2\ne 2 3\n", 2),
        (QUBO, "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 1\n2 1 -2\n", -3),
        (QUBO, "%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 1 -2\n", -1),
        (QUBO, "# vartype=SPIN\n0 0 1\n0 1 2\n1 2 -0.5\n2 2 3\n", -5.5),
        (
            TREE,
            'graph [ node [ id 1 label "1e5" ] node [ id 2 ] '
            "edge [ source 1 target 2 weight 1e-05 ] ]",
            1e-5,
        ),
        *(
            (
                TREE,
                f'<graphml><key id="w" {scope} attr.name="weight" attr.type="int">'
                '<default>5</default></key><graph><edge source="a" target="b"/>'
                '<edge source="b" target="c"><data key="w">2</data></edge></graph></graphml>',
                7,
            )
            for scope in ('for="edge"', 'for="all"', "")
        ),
        (
            P.MaxSat,
            f"p wcnf 2 3 {2**63}\n{2**63} 2 0\n{2**53 + 1} 1 0\n{2**53 + 3} -1 0\n",
            2**53 + 1,
        ),
        (P.MaxSat, f"p wcnf 1 2 {10**30}\n{10**31} 1 0\n{2**53 + 1} -1 0\n", 2**53 + 1),
    ],
)
def test_what_is_certain_is_read_in_silence(kind, text, fitness, write):
    assert best(read(kind, write(text))) == fitness


NO_ROADS = "-1,4,-1,6\n4,-1,3,-1\n-1,3,-1,5\n6,-1,5,-1\n"
ZERO_TRIANGLE = "0,0,0,0\n1,0,0,0\n9,2,0,0\n4,8,3,0\n"
TWO_IN_ONE_PLACE = "0,0,5,10\n0,0,5,10\n5,5,0,5\n10,10,5,0\n"


# The fitness under the guess, and then under each option that the warning names.
@pytest.mark.parametrize(
    ("kind", "text", "guessed", "settled"),
    [
        (
            PACK,
            "Stock No,Item,Value,Weight\n101,Tent,10,4\n102,Pen,50,1\n",
            60,
            [({"columns": "profit=Value,weight=Weight,name=Item"}, 60)],
        ),
        (
            PACK,
            "Item,Value,Weight,Order quantity\n" + beside(ITEMS, "123"),
            103,
            [({"columns": "quantity="}, 60)],
        ),
        (PACK, "Item,Price per kg,Weight\n" + ITEMS, 60, [({"columns": "profit=2"}, 60)]),
        (
            TREE,
            "a,b,km,start,end\n" + beside(ROADS, "898", "999"),
            7,
            [({"columns": "source=a,target=b"}, 7)],
        ),
        (TREE, "from,to,Fahrzeit\nA,B,1:30\nB,C,0:45\n", 2, [({"columns": "weight="}, 2)]),
        (
            TOUR,
            "a,52.52,13.41\nb,52.55,13.41\nc,52.52,13.45\n",
            0.12,
            [({"columns": "x=2,y=3"}, 0.12)],
        ),
        (TREE, "0,1,2\n1,2,3\n2,3,4\n1,3,9\n", 9, [({"header": 1}, 7), ({"header": 0}, 9)]),
        (SET, "0,1\n2,3\n3,4\n", 3, [({"header": 1}, 2), ({"header": 0}, 3)]),
        (SET, "9,3\n1,2\n2,3\n3,4\n", 3, [({"header": 1}, 2), ({"header": 0}, 3)]),
        (
            PACK,
            "name,value,weight\nTent,10,4\n#2 pencil,50,1\nRope,3,2\n",
            60,
            [({"comment": "#"}, 10), ({"comment": "none"}, 60)],
        ),
        (
            PACK,
            "name,value,weight\nTent,10,4\n% cocoa,50,1\nRope,3,2\n",
            10,
            [({"comment": "%"}, 10), ({"comment": "none"}, 60)],
        ),
        (TOUR, NO_ROADS, 18, [({"no_edge": -1}, 18), ({"no_edge": math.inf}, 7)]),
        (TREE, NO_ROADS, 12, [({"no_edge": -1}, 12), ({"no_edge": math.inf}, 1)]),
        (SET, "0,1,-1,1\n1,0,1,-1\n-1,1,0,1\n1,-1,1,0\n", 2, [({"no_edge": -1}, 2)]),
        (TOUR, ZERO_TRIANGLE, 10, [({"symmetric": True}, 10), ({"symmetric": False}, 4)]),
        (TOUR, NO_ROADS.replace("-1", "0"), 9, [({"no_edge": 0}, 18), ({"no_edge": math.inf}, 9)]),
        (TOUR, NO_ROADS.replace("-1", ""), 18, [({"no_edge": "empty"}, 18)]),
        (TOUR, "0,,5,9\n1,0,1,9\n9,9,0,1\n1,9,9,0\n", 16, [({"no_edge": "empty"}, 16)]),
        (TOUR, "0,,9,4\n1,0,2,8\n9,2,0,3\n4,8,3,0\n", 10, [({"symmetric": True}, 10)]),
        (TREE, TWO_IN_ONE_PLACE, 10, [({"no_edge": 0}, 15), ({"no_edge": math.inf}, 10)]),
        (TREE, "0,0,inf,4\n0,0,2,8\ninf,2,0,3\n4,8,3,0\n", 5, [({"no_edge": 0}, 9)]),
        (CUT, "1,0,0,1\n1,0,0\n0,1\n1\n", 5, [({"diagonal": False}, 5), ({"diagonal": True}, 2)]),
        (TOUR, ",9,1,4\n9,,2,8\n1,2,,3\n4,8,3,\n", 15, [({"header": 0}, 15), ({"header": 1}, 13)]),
        (TOUR, ",1,4,9\n1,,2,8\n4,2,,3\n9,8,3,\n", 13, [({"header": 0}, 15), ({"header": 1}, 13)]),
        (SET, "p mine 3 2\n1 2\n2 3\n", 2, [({"format": "dimacs"}, 2)]),
        *(
            (SET, text, 2, [({"vertex_weights": True}, 9), ({"vertex_weights": False}, 2)])
            for text in (
                "p edge 3 2\nv 2 9\ne 1 2\ne 2 3\n",
                "3 2 10\n1 2\n9 1 3\n1 2\n",
                "graph [ node [ id 1 weight 1 ] node [ id 2 weight 9 ] node [ id 3 weight 1 ] "
                "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
            )
        ),
    ],
)
def test_a_guess_names_the_option_that_settles_it(kind, text, guessed, settled, write, capsys):
    path = write(text)
    with pytest.warns(RuntimeWarning) as heard:
        assert best(read(kind, path)) == pytest.approx(guessed)
    (message,) = (str(warning.message) for warning in heard)
    for options, fitness in settled:
        assert f"{next(iter(options))}=" in message
        assert best(read(kind, path, **options)) == pytest.approx(fitness)
    # The first advice works on the command line as it is written.
    advice = shlex.split(re.search(r"--[a-z-]+.*?(?= \(\w+=)", message)[0])
    command = ["knapsack", "--capacity", "5"] if kind is PACK else [COMMANDS[kind]]
    assert (
        main(["solve", command[0], str(path), *command[1:], "--max-evaluations", "999", *advice])
        == 0
    )
    assert "warning" not in capsys.readouterr().err


TSPLIB = (
    "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 {} 0\n3 0 {}\n"
)


@pytest.mark.parametrize(
    ("kind", "text", "cause", "fitness"),
    [
        (TOUR, TSPLIB.format(3, 4) + "EOF\n" + TSPLIB.format(30, 40), "'EOF' has ended", 12),
        (P.MaxSat, "p cnf 1 1\n1 0\n%\n0\n-1 0\n", "'%' has ended", 0),
        (TREE, ROADS + "\x1aC,D,5\n", "Ctrl-Z", 7),
        (TOUR, TSPLIB.format(0.25, 0.25), "rounds each distance", 0),
        (QUBO, "# an Ising chain\n0 0 1\n0 1 2\n1 2 -0.5\n2 2 3\n", "vartype=SPIN", 0),
        (
            SET,
            '<graphml><graph><edge source="a" target="b"/></graph>'
            '<graph><node id="c"/></graph></graphml>',
            "only its first graph",
            1,
        ),
    ],
)
def test_data_that_is_not_used_as_given_gets_a_warning(kind, text, cause, fitness, write):
    with pytest.warns(RuntimeWarning, match=cause):
        assert best(read(kind, write(text))) == fitness


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        (CUT, "p hs 4 2\n1 2 3\n2 3 4\n", "hitting sets"),
        (
            TOUR,
            "0,4,9,9,6\n4,0,3,9,9\n9,0,5,9\n9,9,5,0,8\n6,9,9,8,0\n",
            "line 3: this row has fewer",
        ),
        (TOUR, TSPLIB.format(3, 4) * 2, "DIMENSION comes a second time"),
        (TREE, "A,B,\nC,D,4\nD,E,5\n", "line 1"),
        (TREE, "from,to,duration\nA,B,1:30:00\n", "convert dates and durations"),
        (QUBO, "%%MatrixMarket matrix array real general\n1 1\n5\n", "Matrix Market"),
        (P.MaxSat, f"p wcnf 1 1 {2**70}\n{2**64} 1 0\n", "too large"),
        (
            TOUR,
            "Nr,PLZ,Breite,Länge\n1,10115,52.5,13.3\n2,20095,53.5,10.1\n3,80331,48.1,11.5\n",
            "lat=Breite,lon=Länge.*x=Breite,y=Länge",
        ),
        (PACK, "Pos,Wert,Gewicht\n7,10,4\n8,50,1\n9,3,2\n10,1,1\n", "profit=Wert,weight=Gewicht"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(kind, text, cause, write):
    with pytest.raises(ValueError, match=cause):
        read(kind, write(text))


def test_a_year_is_no_capacity(write):
    with (
        pytest.raises(ValueError, match="no capacity"),
        pytest.warns(RuntimeWarning, match="Budget year"),
    ):
        PACK.read(write("Project,NPV,Cost,Budget year\nA,10,400,2026\nB,50,1000,2026\n"))


def test_a_last_column_may_be_rarely_filled(write):
    rows = "".join(f"d{i},{i % 9 + 1},5,{'neu' * (i == 22)}\n" for i in range(30))
    problem = PACK.read(
        write("Ding,Wert,Gewicht,Notiz\n" + rows), capacity=9, columns="profit=Wert,weight=Gewicht"
    )
    assert fg.optimize(problem).fitness == 9


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for state, rows in sheets:
        sheet = book.create_sheet()
        sheet.sheet_state = state
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_a_workbook_is_read_as_its_user_sees_it(tmp_path):
    hidden, shown = ([["from", "to"], list(names)] for names in ("ab", "xy"))
    path = workbook(tmp_path, ("veryHidden", hidden), ("hidden", hidden), ("visible", shown))
    assert CUT.read(path).vertices == ["x", "y"]
    assert CUT.read(path, sheet=1).vertices == ["a", "b"]
    for cell, cause in (("=2*3", "formula"), (datetime.timedelta(hours=36), "duration")):
        path = workbook(tmp_path, ("visible", [["from", "to", "weight"], ["a", "b", cell]]))
        with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError, match=cause):
            CUT.read(path)
        path = workbook(tmp_path, ("visible", [["from", "to", "Zeit"], ["a", "b", cell]]))
        with pytest.raises(RuntimeWarning, match=cause):
            CUT.read(path)


NAMES = ["=1+1", "x,=2+2", "two\nlines", ' @a"b', "-5"]
PATH = list(itertools.pairwise(NAMES))


@pytest.mark.parametrize(
    "make",
    [
        *(
            lambda kind=kind: kind(PATH)
            for kind in (P.VertexCover, SET, P.Clique, CUT, TREE, P.Matching)
        ),
        lambda: QUBO(dict.fromkeys(PATH, 1)),
        lambda: PACK([1] * 5, [1] * 5, 5, names=NAMES),
        lambda: TOUR(dict.fromkeys(PATH, 1)),
    ],
)
def test_a_csv_file_is_a_table_without_formulas(make, tmp_path):
    problem = make()
    problem.write(
        np.arange(5) if isinstance(problem, TOUR) else np.ones(problem.n), tmp_path / "x.CSV"
    )
    with open(tmp_path / "x.CSV", newline="", encoding="utf-8") as file:
        titles, *rows = csv.reader(file)
    assert {len(row) for row in rows} == {len(titles)}
    cells = {cell for row in rows for cell in row} - {"1"}
    assert cells == {"'=1+1", "x,=2+2", "two\nlines", "' @a\"b", "-5"}
