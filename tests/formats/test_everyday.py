"""Small files as people save them, through `fastga-rs solve`."""

import io
import json
import re
import shlex
import sys

import pytest
from samples import EVERYDAY, EVERYDAY_ROWS

from fastga_rs._cli import main


def solve(capsys, *arguments):
    code = main(["solve", *map(str, arguments), "--json", "--seed", "1"])
    out, err = capsys.readouterr()
    return json.loads(out)["fitness"] if code == 0 else None, err


@pytest.mark.filterwarnings("default::RuntimeWarning")  # the command prints them
@pytest.mark.parametrize("row", EVERYDAY_ROWS, ids=lambda row: row["file"])
def test_each_is_read_right_or_its_message_names_an_option_that_does(row, capsys):
    arguments = [row["problem"], EVERYDAY / row["file"], *row["options"].split()]
    fitness, said = solve(capsys, *arguments)
    if row["outcome"] == "a message":
        assert (fitness, "truncated" in said) == (None, True)
        return
    expected = pytest.approx(float(row["fitness"]), abs=0.05)
    if fitness is None or "warning" in said:
        assert row["outcome"] != "read", said
        outcomes = [
            solve(capsys, *arguments, *shlex.split(option))
            for option in re.findall(r"--[a-z]+ [^ ]+", said)
        ]
        assert any(fitness == expected and "warning" not in said for fitness, said in outcomes)
    else:
        assert fitness == expected


def test_solve_reads_standard_input_and_says_what_it_understood(capsys, monkeypatch):
    data = "Roads\n\nfrom;to;km;note\nKöln;Bonn;27,5;a\nBonn;Siegburg;12;b\n".encode("cp1252")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    fitness, said = solve(capsys, "spanning-tree", "-")
    assert fitness == 39.5
    for fact in (
        "edge-list",
        "cp1252",
        "line 3",
        "weight is column 'km'",
        "3 vertices and 2 edges",
    ):
        assert fact in said
    assert "not used: column 'note'" in said


@pytest.mark.parametrize(("flag", "line"), [([], "v 1 -2 3 0"), (["--v-line", "bits"], "v 101")])
def test_both_forms_of_the_v_line(flag, line, capsys, write, tmp_path):
    path = write("p wcnf 3 4 9.5\n9.5 1 0\n0.25 -2 0\n0.1 2 0\n1.5 3 0\n")
    assert solve(capsys, "max-sat", path, "--output", tmp_path / "out", *flag)[0] == 0.1
    assert (tmp_path / "out").read_text() == f"o 0.1\ns SATISFIABLE\n{line}\n"
