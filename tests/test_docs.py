"""The examples in the README and the docs run, and their links lead somewhere."""

import inspect
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import ROOT

import fastga_rs as fg
from fastga_rs._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def without_times(text):
    return re.sub(r" in \S+ s$", "", text, flags=re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, write, tmp_path, monkeypatch, capsys):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples/data", "examples/data")
    blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
    write("".join(code for language, code in blocks if language == "toml"), "grid.toml")
    names = {"__name__": "__main__"}
    for language, code in blocks:
        printed = capsys.readouterr().out
        if language == "text":
            assert without_times(printed) == without_times(code)
        if language == "python":
            exec(code, names)
        for line in re.findall(r"^(?:\.venv/bin/)?fastga-rs (.*)", code, re.MULTILINE):
            assert main(shlex.split(line, comments=True)) == 0


def test_the_reference_has_every_public_name():
    pages = (page.read_text(encoding="utf-8") for page in ROOT.glob("docs/api/*.md"))
    listed = set(re.findall(r"^::: fastga_rs\.(\S+)", "".join(pages), re.MULTILINE))
    public = {*fg.__all__, *(f"problems.{name}" for name in fg.problems.__all__)}
    assert public - listed == {"integrations", "problems"}


@pytest.mark.parametrize(
    "module",
    [fg, fg.problems, fg.theory, fg.plots, fg.compat, fg.baselines],
    ids=lambda module: module.__name__,
)
def test_the_public_names_have_docstrings(module):
    for name in module.__all__:
        value = getattr(module, name)
        # A dataclass without a docstring gets its signature as one.
        assert value.__doc__, name
        assert not value.__doc__.startswith(f"{name}("), name
        for member, method in vars(value).items() if inspect.isclass(value) else ():
            if not member.startswith("_") and inspect.isfunction(method):
                assert inspect.getdoc(method), f"{name}.{member}"


def test_no_plan_beats_that_of_the_tutorial():
    districts = pd.read_csv(ROOT / "examples/data/districts.csv")
    places, nothing = districts[["x", "y"]].to_numpy(), np.zeros(120)
    serves = np.linalg.norm(places[:, np.newaxis] - places, axis=2) <= 3
    # The variables are the lockers, and then the districts that they serve.
    rules = [
        optimize.LinearConstraint(np.c_[-1.0 * serves, np.eye(120)], ub=0),
        optimize.LinearConstraint(np.r_[districts.rent, nothing], ub=120),
    ]
    costs = np.r_[nothing, -districts.households]
    best = optimize.milp(costs, constraints=rules, integrality=1, bounds=(0, 1))
    assert f"fitness      {-best.fun:.0f}" in (ROOT / "docs/tutorial.md").read_text("utf-8")
