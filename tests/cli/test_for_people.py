"""Plain names, short output, pictures, and flags that are never ignored in silence."""

import json

import pytest
from support import ROOT

from fastga_rs._cli import main
from fastga_rs._config.expressions import algorithm_names

GRAPH, STOPS = (str(ROOT / "examples/data" / name) for name in ("network.csv", "deliveries.csv"))
CUT = ["solve", "max-cut", GRAPH, "--max-evaluations", "100"]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("annealing", "Annealing("),
        ("simulated annealing", "Annealing("),
        ("AUTO", "Auto("),
        ("one_plus_one", "OnePlusOne("),
        ("mu-plus-lambda", "MuPlusLambda(5, 10"),
        ("standard", "OnePlusOne(Standard("),
        ("PowerLaw", "OnePlusOne(PowerLaw("),
        ("default", "Tailored("),
    ],
)
def test_plain_names(name, start, capsys):
    assert main([*CUT, "--json", "--algorithm", name]) == 0
    assert json.loads(capsys.readouterr().out)["algorithm"].startswith(start)


def test_every_name_that_an_error_offers_works(capsys):
    assert main([*CUT, "--algorithm", "anealing"]) == 2
    assert ", ".join(algorithm_names()) in capsys.readouterr().err
    assert [main([*CUT, "--algorithm", name]) for name in algorithm_names()] == [0] * 10


def test_names_that_hold_commas_stay_apart_in_the_printed_solution(tmp_path, capsys):
    (path := tmp_path / "items.csv").write_text('name,value,weight\n"Pump, old",3,1\nValve,2,1\n')
    assert main(["solve", "knapsack", str(path), "--capacity", "2"]) == 0
    assert "Pump, old; Valve" in capsys.readouterr().out


def test_a_long_solution_is_short_for_people_and_whole_in_json(capsys):
    line = ["run", "one-max", "--n", "5000", "--max-evaluations", "9"]
    main(line)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) < 160
    assert "5,000 in all; --output" in text
    main([*line, "--json"])
    assert len(json.loads(capsys.readouterr().out)["solution"]) == 5000


@pytest.mark.parametrize(
    ("more", "is_warned"),
    [
        ([], False),
        (["--runs", "2", "--algorithm", "annealing"], False),
        (["--algorithm", "annealing"], True),
        (["--backend", "python"], True),
        (["--runs", "1"], True),
    ],
)
def test_workers_are_used_or_warned_of(more, is_warned, capsys):
    assert main([*CUT, "--workers", "2", *more]) == 0
    warnings = [line for line in capsys.readouterr().err.splitlines() if "warning" in line]
    assert ["--workers" in line for line in warnings] == [True] * is_warned


def test_pictures_of_a_tour_and_of_a_front(tmp_path):
    tour, front = tmp_path / "tour.svg", tmp_path / "front.svg"
    assert main(["solve", "tsp", STOPS, "--draw", str(tour)]) == 0
    assert "Lighthouse" in tour.read_text(encoding="utf-8")
    assert main(["run", "one-jump-zero-jump", "--n", "6", "--k", "2", "--plot", str(front)]) == 0
    assert "fitness[1]" in front.read_text(encoding="utf-8")


def test_what_cannot_be_drawn_is_refused_before_the_run(write, tmp_path, capsys):
    matrix = str(write("0,1,2\n1,0,3\n2,3,0\n", "matrix.csv"))
    for line, cause in [(CUT, "for the tour"), (["solve", "tsp", matrix], "no coordinates")]:
        assert main([*line, "--draw", str(tmp_path / "tour.png")]) == 2
        out, error = capsys.readouterr()
        assert (out, cause in error) == ("", True)
