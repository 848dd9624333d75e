import csv
import json
import os
import subprocess
import sys

import pytest
from samples import SAMPLES
from support import posix_only

import fastga_rs as fg
from fastga_rs._cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        assert main([*line.split(), *more]) == 0
        text = capsys.readouterr().out
        return json.loads(text, parse_constant=pytest.fail) if "--json" in line else text

    return run


def test_run(command):
    data = command(
        "run jump --n 12 --m 3 --seed 1 --json --algorithm", "MuPlusLambda(2, 3, Standard(2))"
    )
    expected = fg.optimize(
        fg.problems.Jump(12, 3), fg.MuPlusLambda(2, 3, fg.Standard(2)), seed=1
    ).to_dict()
    assert {name: data[name] for name in expected} == expected | {"seconds": data["seconds"]}
    assert "OnePlusOne(PowerLaw(2.0))" in command(
        "run OneMax --n 300 --beta 2 --max-evaluations 1e3"
    )
    assert "(2, 8) (4, 6) (5, 5) (6, 4) (8, 2)" in command("run one-jump-zero-jump --n 6 --k 2")


@pytest.mark.parametrize(
    ("problem", "text", "solution", "written"),
    [
        ("vertex-cover", "10 20\n20 35\n", [20], "s vc 3 1\n20\n"),
        ("independent-set", "a b\nb c\n", ["a", "c"], "s ind 2\nv a\nv c\n"),
        ("clique", "p edge 3 1\ne 1 3\n", [1, 3], "s cqu 2\nv 1\nv 3\n"),
        ("matching", "1 2\n2 3\n3 4\n", [[1, 2], [3, 4]], "1\t2\n3\t4\n"),
        ("spanning-tree", "1 2 1\n2 3 9\n3 1 1\n", [[1, 2], [3, 1]], "1\t2\n3\t1\n"),
        ("max-sat", "p cnf 2 2\n1 0\n-2 0\n", [1, -2], "o 0\ns OPTIMUM FOUND\nv 1 -2 0\n"),
        ("qubo", "2 2\n1 1 3\n2 2 -1\n", [2], "0 1\n"),
        ("knapsack", SAMPLES["plain"][1], [1, 3], "1 0 1\n"),
        ("qap", SAMPLES["a.dat"][1], [2, 1], "2 11\n2 1\n"),
    ],
)
def test_solve_answers_in_the_files_own_names(
    problem, text, solution, written, command, write, tmp_path
):
    write(text)
    assert (
        command(f"solve {problem} instance.txt --seed 1 --json --output best")["solution"]
        == solution
    )
    assert (tmp_path / "best").read_text() == written


def test_solve_many_runs_with_a_plot(command, write, tmp_path):
    write(SAMPLES["a.tsp"][1])
    data = command("solve tsp instance.txt --runs 5 --workers 2 --plot p.png --output tour --json")
    assert (
        [run["fitness"] for run in data["runs"]]
        == [data["summary"]["fitness_mean"]] * 5
        == [14] * 5
    )
    assert (tmp_path / "tour").read_text().split()[-6:] == [
        *map(str, data["solution"]),
        "-1",
        "EOF",
    ]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "success_rate" in command("run trap --n 5 --runs 9")


def test_runtime(command):
    rows = {row["mutation"]: row for row in command("runtime jump --n 20 --m 8 --json")["runtimes"]}
    assert rows["PowerLaw(1.5)"]["expected_evaluations"] == pytest.approx(5781388.224689)
    assert (rows["Flips(1)"]["expected_evaluations"], "Standard(8.0)" in rows) == ("inf", True)
    assert "1.607e+460" in command("runtime trap --n 200 --mutation PowerLaw(2)")


def test_experiment(command, write):
    write(SAMPLES["a.rud"][1], "a.rud")
    write(
        'runs = 4\nalgorithms = ["PowerLaw(2)", "default"]\n[problems]\none = "OneMax(9)"\ncut = '
        '{problem = "max-cut", file = "a.rud", target = 6}\n',
        "grid.toml",
    )
    data = command("experiment grid.toml --json --ioh logs")
    assert [(row["problem"], row["fitness_mean"]) for row in data["summary"]] == [
        ("one", 9)
    ] * 2 + [("cut", 6)] * 2
    assert command("experiment grid.toml --json") == data
    assert len(fg.Experiment.load("grid-results")) == 16


def test_reproduce(command, tmp_path):
    data = command("reproduce --out figures --budget 300000 --json")
    assert {path.name for path in (tmp_path / "figures").iterdir()} == set(data["files"])
    assert [
        claim["source"] for claim in data["claims"] if claim["verdict"] == "fails as printed"
    ] == ["Theorem 4 (iii)", "Section 6", "Vertex cover"]
    rows = list(
        csv.DictReader((tmp_path / "figures/small_jump_runtimes.csv").read_text().splitlines())
    )
    assert {row["source"] for row in rows} == {
        "exact",
        "executed runs",
        "sampled from the exact chain",
    }
    exact = {
        (row["series"], row["n"]): float(row["mean evaluations"]) for row in rows if not row["runs"]
    }
    for row in rows:
        if row["runs"]:
            mean = exact[row["series"], row["n"]]
            assert abs(float(row["mean evaluations"]) - mean) < 4 * mean / int(row["runs"]) ** 0.5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("run jump --n 5", "needs --m"),
        ("run jump --n 5 --m 6", "m must be at most"),
        ("run one-max --n 5 --m 2", "takes no --m"),
        ("run one-max --n x", "--n"),
        ("run one-max --n 10000000000000", "memory"),
        ("run one-max --n 5 --beta 1", "beta"),
        ("run one-max --n 5 --max-evaluations -3", "max_evaluations"),
        ("run one-max --n 5 --algorithm print(1)", "unknown name"),
        ("run one-max --n 5 --algorithm Flips(", "cannot read"),
        ("run one-max --n 5 --plot p.doc", "picture format"),
        ("run one-max --n 5 --output no/such/file", "cannot be written"),
        ("solve max-cut missing", "missing: No such file"),
        ("solve max-cut instance.txt", "instance.txt, line 2"),
        ("solve tsp instance.txt --instance 2", "takes no instance"),
        ("solve qubo fine --output fine", "overwrite"),
        ("runtime nk --n 5 --k 1", "the theory covers"),
        ("experiment instance.txt", "instance.txt"),
    ],
)
def test_bad_input_is_one_line(line, message, command, capsys, write):
    write("1 2\n3 x\n4 5\n")
    write("1 1\n1 1 1\n", "fine")
    assert main(line.split()) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert message in output.err


@pytest.mark.parametrize("name", ["run", "solve", "runtime", "reproduce", "experiment"])
def test_help_has_an_example(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    assert f"example: fastga-rs {name}" in capsys.readouterr().out


@posix_only
def test_progress_goes_to_a_terminal_and_json_to_the_pipe():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    line = [sys.executable, "-m", "fastga_rs", "run", "one-max", "--n", "50", "--json"]
    output = subprocess.check_output(line, stderr=terminal)
    os.close(terminal)
    assert json.loads(output)["fitness"] == 50
    assert b"best 50" in os.read(screen, 10_000)
    os.close(screen)
