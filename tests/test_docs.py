"""The examples in the README and the docs run, and their links lead somewhere."""

import inspect
import re
import shlex

import pytest
from support import ROOT

import fastga_rs as fg
from fastga_rs._cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, write, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()
    monkeypatch.chdir(tmp_path)
    write("3 2\n1 2 1\n2 3 1\n", "G22.rud")
    write("1 2\n2 3\n", "graph.txt")
    blocks = re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)
    write("".join(code for language, code in blocks if language == "toml"), "grid.toml")
    names = {"__name__": "__main__"}
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        for line in re.findall(r"^fastga-rs (.*)", code, re.MULTILINE):
            assert main(shlex.split(line, comments=True)) == 0


@pytest.mark.parametrize(
    "module", [fg, fg.problems, fg.theory, fg.plots, fg.compat], ids=lambda module: module.__name__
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
