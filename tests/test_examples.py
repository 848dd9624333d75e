"""Each script in examples/ runs as a user would run it, and tells its story."""

import re
import subprocess
import sys

import pytest
from support import ROOT


def numbers(line):
    return [float(text.replace(",", "")) for text in re.findall(r"\d[\d,]*(?:\.\d+)?", line)]


def sensor_placement(lines, folder):
    compiled, plain, greedy = (numbers(line)[0] for line in lines[:3])
    assert compiled >= plain > greedy
    assert len(numbers(lines[3].replace(",", " "))) == 2 * 12


def feature_selection(lines, folder):
    assert numbers(lines[0]) == numbers(lines[1])
    assert numbers(lines[2]) > numbers(lines[3])


def delivery_round(lines, folder):
    stops = lines[1].split(" > ")
    assert (stops[0], stops[-1], len(stops), len(set(stops))) == ("Depot", "Depot", 25, 24)
    assert (folder / "round.png").read_bytes().startswith(b"\x89PNG")


def roster(lines, folder):
    rows = ["".join(line.split()[1:]) for line in lines[:8]]
    for row in rows:
        assert not re.search("N[EL]", row)
        assert row.count(".") >= 4
    for day in zip(*rows, strict=True):
        assert min(day.count("E"), day.count("L"), 2 * day.count("N")) >= 2


def new_algorithm(lines, folder):
    mean, error = numbers(lines[1])
    assert mean + 4 * error < numbers(lines[2])[-1] < numbers(lines[3])[-1]


def runtime_study(lines, folder):
    fast, stagnation, comma, compact = (numbers(line)[-1] for line in lines[:4])
    assert compact < stagnation < fast < comma
    assert numbers(lines[6])[-1] < 10**6  # only comma selection gets past the cliff
    assert len((ROOT / "examples/runtime_study.py").read_text(encoding="utf-8").splitlines()) <= 40
    assert (folder / "runtimes.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.stem)
def test_example(script, tmp_path):
    command = [sys.executable, "-X", "utf8", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    globals()[script.stem](done.stdout.splitlines(), tmp_path)
    assert f"examples/{script.name}" in (ROOT / "docs/examples.md").read_text(encoding="utf-8")
