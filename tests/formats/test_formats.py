import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import CUT, SAMPLES, TOUR, TSP, WITHOUT_COUNTS
from support import INSTANCES, needs_shared, shared_rows

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs._cli.catalogue import FILES

SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "a latin-1 comment": lambda text: f"# café\n{text}".encode("latin-1"),
    "upper case": lambda text: text.upper().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


@pytest.mark.filterwarnings("ignore:.*(MQLib's look the same|may be a comment or data)")
@pytest.mark.parametrize("name", SAMPLES | WITHOUT_COUNTS)
def test_files_as_people_save_them(name, write):
    kind, text, x, fitness = (SAMPLES | WITHOUT_COUNTS)[name]
    for how, save in SAVINGS.items():
        assert kind.read(write(save(text), name))(x) == fitness, how


@pytest.mark.parametrize("name", ["a.clq", "a.gr", "a.rud", "a.graph", "a.mtx"])
def test_graph_formats_are_recognised_by_content(name, write):
    kind, text, x, fitness = SAMPLES[name]
    assert kind.read(write(text, "graph"))(x) == fitness


@pytest.mark.filterwarnings("ignore:.*may be (an adjacency matrix|a header)")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_truncated_file_is_refused(name, write):
    kind, text, _, _ = SAMPLES[name]
    # A cut inside the very last number leaves a complete file.
    last_number = len(text.rstrip().rstrip("0123456789.-"))
    if name == "blocks.csv":
        last_number += 1
    for end in range(last_number):
        with pytest.raises(ValueError, match=name):
            kind.read(write(text[:end], name))
    with pytest.raises(ValueError, match="truncated"):
        kind.read(write(gzip.compress(text.encode())[:-9], name))


DEBRIS = st.sampled_from(
    [
        "",
        " ",
        "\n",
        "0",
        "1",
        "7",
        "-",
        ".",
        ",",
        ";",
        '"',
        "x",
        "p",
        "h",
        "%",
        "\0",
        "é",
        "²",
        "nan",
        "1e999",
        "9" * 12,
        "9" * 25,
        "-9223372036854775808",
    ]
)


# A reader's doubts begin with the file's name. Any other warning is a fault.
@pytest.mark.filterwarnings("ignore:.*test_a_damaged_file:RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES | WITHOUT_COUNTS)
@settings(max_examples=200)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), DEBRIS), min_size=1, max_size=3))
def test_a_damaged_file_is_refused_or_solvable(tmp_path, name, damages):
    kind, text, _, _ = (SAMPLES | WITHOUT_COUNTS)[name]
    for place, length, debris in damages:
        start = int(place * len(text))
        text = text[:start] + debris + text[start + length :]
    (tmp_path / name).write_text(text)
    try:
        problem = kind.read(tmp_path / name)
    except ValueError as error:
        assert name in str(error)  # noqa: PT017
    else:
        result = fg.optimize(problem, max_evaluations=20, seed=1)
        assert problem(result.x) == result.fitness


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (P.VertexCover, "1 2\n\n2 x\n3 4\n", "line 3: 'x' is not a finite number"),
        (P.VertexCover, "1 2\n3\n3 4\n", "line 2: expected 2 cells"),
        (P.VertexCover, "1 2\n3 4.5\n", "line 2: a vertex must be a whole number"),
        (P.VertexCover, "1,2,5\n3,,4\n", "line 2: a cell is empty.*; the line is '3,,4'"),
        (P.VertexCover, "u,v\n1,2\n#DIV/0!,4\n5,6\n", "line 3: '#DIV/0!'"),
        (P.VertexCover, "u,v\n", "no data"),
        (P.VertexCover, "p edge 3 1\ne 1 4\n", "line 2: vertex 4 is not"),
        (P.VertexCover, "p edge 3 1\ne 1 2\ne 2 3\n", "promises 1 edges"),
        (P.VertexCover, "p cnf 3 1\n1 2 0\n", "line 1: expected the header"),
        (P.VertexCover, "3 2\n1 2\n1 3\n", "give the format"),
        (P.VertexCover, "# nothing\n", "no data"),
        (P.VertexCover, b"PK\3\4\0\0\0\0", "not a text file"),
        (P.VertexCover, "p edge 1000000000000 1\ne 1 2\n", "line 1: .*too large"),
        (P.MaxSat, "p cnf 1000000000000 1\n1 0\n", "line 1: .*too large"),
        (P.MaxSat, "p cnf 2 1\n1 3 0\n", "line 2: variable 3"),
        (P.Qubo, "1000000000000 1\n1 1 1\n", "line 1: .*too large"),
        (P.Tsp, TSP.replace("4", "1000000000000") + "GEO\n", "line 3: .*too large"),
        (P.Tsp, TSP + "XRAY1\n", "line 4: EDGE_WEIGHT_TYPE must be"),
        (P.Qap, "1000000000000\n1 1\n", "line 1: .*too large"),
        (P.Knapsack, "profit,weight\n1,2\n", "no capacity"),
        (P.Knapsack, "profit;weight;capacity\n1,5,0;2;3\n", "line 2: '1,5,0'"),
        (P.Knapsack, "name,profit,weight,capacity\na,1,2,3\nTotal,1,2\n", "line 3: .*total"),
    ],
)
def test_errors_name_the_file_and_the_line(kind, text, message, write):
    with pytest.raises(ValueError, match=rf"instance\.txt.*{message}"):
        kind.read(write(text))


@pytest.mark.filterwarnings("ignore:.*(are ignored|may be a (comment|line of counts))")
def test_names_and_options(write):
    assert P.VertexCover.read(write(SAMPLES["a.txt"][1])).decode(CUT) == [10, 70]
    assert P.VertexCover.read(write(WITHOUT_COUNTS["edges.csv"][1])).decode(CUT) == ["Doe, J", "d"]
    assert P.Knapsack.read(write(WITHOUT_COUNTS["items.csv"][1])).decode([1, 1, 0]) == ["#1", "=b"]
    assert P.Knapsack.read(write("profit,weight\n1,2\n"), capacity=2)([1]) == 1
    assert [
        len(P.Clique.read(write("3 2\n1 2\n1 3\n"), form).edges) for form in ("rudy", "edge-list")
    ] == [2, 3]
    assert P.Clique.read(write("3 1 10\n7 3\n8\n9 1\n", "a.graph")).edges.tolist() == [[0, 2]]
    assert P.Clique.read(write("4 1\n3\n\n1\n\n", "a.graph")).n == 4
    assert P.MaxSat.read(write("p cnf 1 1\n1 0\n%\n0\n"))([0]) == 1
    second = P.Qubo.read(write(SAMPLES["orlib.txt"][1]), instance=2)
    assert (
        second.maximize,
        second([1, 1]),
        P.Qubo.read(write(SAMPLES["a.sparse"][1])).maximize,
    ) == (True, 16, False)
    for name in ("old.wcnf", "new.wcnf"):
        assert not P.MaxSat.read(write(SAMPLES[name][1])).is_feasible([0, 1, 0])


@pytest.mark.parametrize(
    "layout",
    [
        "FULL_MATRIX",
        *(
            f"{side}{diagonal}_{order}"
            for side in ("UPPER", "LOWER")
            for diagonal in ("", "_DIAG")
            for order in ("ROW", "COL")
        ),
    ],
)
def test_tsplib_layouts(layout, write):
    cells = [(j, i) if layout.endswith("COL") else (i, j) for i in range(4) for j in range(4)]
    kept = [
        (i, j)
        for i, j in cells
        if layout == "FULL_MATRIX"
        or ("DIAG" in layout if i == j else (i < j) == layout.startswith("UPPER"))
    ]
    numbers = " ".join(str(2**i * 2**j + 2**i + 2**j) for i, j in kept)
    problem = P.Tsp.read(
        write(f"{TSP}EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF\n")
    )
    assert (problem([0, 1, 2, 3]), problem(TOUR)) == (80, 66)


@pytest.mark.parametrize(
    ("metric", "length"), [("EUC_2D", 5), ("CEIL_2D", 6), ("ATT", 2), ("MAN_2D", 7), ("MAX_2D", 4)]
)
def test_tsplib_distances(metric, length):
    assert P.Tsp.from_coordinates([(0, 0), (3.1, 4.1)], metric)([0, 1]) == 2 * length


ROWS = shared_rows("instances/index.csv")
VALUES = {row["file"]: float(row["value"]) for row in ROWS}


@needs_shared
def test_published_solutions_have_their_published_values():
    tours, assignments = list(INSTANCES.glob("tsp/*.opt.tour")), list(INSTANCES.glob("qap/*.sln"))
    assert tours
    assert assignments
    for path in tours:
        name = f"tsp/{path.name.split('.')[0]}.tsp"
        tour = path.read_text().partition("TOUR_SECTION")[2].partition("-1")[0].split()
        assert P.Tsp.read(INSTANCES / name)(np.array(tour, int) - 1) == VALUES[name]
    for path in assignments:
        x = np.array(path.read_text().split()[2:], int) - 1
        assert (
            P.Qap.read(path.with_suffix(".dat"))(np.argsort(x) if path.stem == "kra30a" else x)
            == VALUES[f"qap/{path.stem}.dat"]
        )


@pytest.mark.filterwarnings("ignore:VertexCover only counts")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_public_instances_come_near_their_reference(row):
    problem, value = FILES[row["problem"]].read(INSTANCES / row["file"]), float(row["value"])
    result = fg.optimize(problem, max_evaluations=5 * 10**6, target=value, seed=1)
    assert problem.maximize == (row["sense"] == "max")
    assert problem(result.x) == result.fitness
    gap = (value - result.fitness) * (1 if problem.maximize else -1) / max(abs(value), 1)
    allowed = {"max-cut": 0.01, "qubo": 0.001, "knapsack": 0, "vertex-cover": 0.01, "tsp": 0.01}
    assert result.feasible
    assert 0 <= gap <= allowed.get(row["problem"], 0.2)
