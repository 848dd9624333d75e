"""Files that ask too much, and files that are damaged at random."""

import bz2
import gzip
import io
import lzma
import random
import tracemalloc
import warnings
import zipfile

import pytest
from samples import EVERYDAY, EVERYDAY_ROWS

import fastga_rs as fg
from fastga_rs import problems as P
from fastga_rs._cli.catalogue import FILES


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(("unit", "what"), [(b"\0", "in one line"), (b"\n", "lines")])
def test_a_bomb_is_refused_in_little_memory(compress, unit, what, write):
    path = write(compress(unit * 2**20) * 5000)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{what}.*--limit-factor"):
            P.MaxCut.read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()


def test_the_size_is_limited_also_in_a_workbook(write):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", " " * 10**6)
    for data in (archive.getvalue(), gzip.compress((b"#" * 99 + b"\n") * 10**4)):
        with pytest.raises(ValueError, match="once it is unpacked"):
            P.MaxCut.read(write(data), limit_factor=0.001)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (P.VertexCover, "p edge {} 1\ne 1 2\n"),
        (P.MaxCut, "{} 1\n1 2 1\n"),
        (P.MaxSat, "p cnf {} 1\n1 0\n"),
        (P.MaxSat, "1 {} 0\n"),
        (P.Qubo, "{} 1\n1 2 1\n"),
        (P.Knapsack, "value,weight,quantity,capacity\n1,1,{},1\n"),
    ],
)
def test_a_declared_count_is_limited_and_the_limit_can_move(kind, text, write):
    with pytest.raises(ValueError, match=r"more than 10,000,000 .*limit_factor=10"):
        kind.read(write(text.format(30_000_000)))
    with pytest.raises(ValueError, match="more than 1,000 "):
        kind.read(write(text.format(1500)), limit_factor=1e-4)
    assert kind.read(write(text.format(1500)), limit_factor=2e-4).n == 1500


DEBRIS = [
    *(bytes([byte]) for byte in b' \n\t,;"#%.-017xep{}\0\xe9\xff'),
    *(b"", b"inf", b"nan", b"1e999", b"1e-320", b"9" * 25, b"9" * 5000, "²".encode(), b"Total"),
]


@pytest.mark.parametrize("row", EVERYDAY_ROWS, ids=lambda row: row["file"])
def test_a_damaged_file_gives_a_problem_or_a_clear_error(row, write):
    rng, clean = random.Random(1), (EVERYDAY / row["file"]).read_bytes()
    options = {"capacity": 5} if row["problem"] == "knapsack" else {}
    for _ in range(100):
        data = clean
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data) + 1)
            data = data[:start] + rng.choice(DEBRIS) + data[start + rng.choice([0, 1, 1, 3, 9]) :]
        path = write(data, row["file"])
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            try:
                problem = FILES[row["problem"]].read(path, limit_factor=0.01, **options)
            except ValueError as error:
                assert row["file"] in str(error), data  # noqa: PT017
                continue
            result = fg.optimize(problem, max_evaluations=20, seed=1)
        assert problem(result.x) == result.fitness, data
        assert not [warning for warning in heard if "encountered" in str(warning.message)], data
