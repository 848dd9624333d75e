"""What a user sees at the prompt: results, help, and errors that say where to go."""

import pydoc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fastga_rs as fg
from fastga_rs import problems as P

SPACES = {
    "bits": 100_000,
    "permutations": fg.Permutations(5000),
    "reals": fg.Reals(0, 1, n=5000),
    "long options": fg.Choices(["a" * 500, "b\n" * 500], n=50),
    "many names": {f"v{i}": fg.Reals(0, 1, n=30) for i in range(300)},
    "one integer": fg.Integers(0, 9),
}


@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
def test_a_result_prints_as_a_few_lines_with_the_fitness_first(space):
    result = fg.maximize(lambda x: 42, space, max_evaluations=3, seed=1)
    lines = str(result).splitlines()
    assert lines[0].split() == ["fitness", "42"]
    assert len(lines) == 6
    assert len(repr(result)) < 450


def test_what_is_left_out_is_counted():
    few = fg.maximize(np.sum, 4, target=4, seed=1)
    assert "1111 (4 of 4 set)" in str(few)
    many = fg.optimize(P.OneJumpZeroJump(30, 2), seed=1)
    assert str(many).splitlines()[-1].endswith("... (29 in all)")
    assert "1.000000000000e+5000" in str(fg.maximize(lambda x: 10**5000, 4, max_evaluations=1))


def test_an_infeasible_result_says_so_in_its_first_line():
    result = fg.maximize(np.sum, 4, constraints=lambda x: 2.5, max_evaluations=1)
    assert str(result).splitlines()[0].endswith("(infeasible, by 2.5)")


def test_notebook_views_keep_names_as_text():
    result = fg.maximize(lambda x: 7, {"<b>": fg.Choices(["<i>", "<u>"])}, max_evaluations=1)
    grid = fg.experiment({"<b>": P.OneMax(5)}, runs=2, seed=1)
    for shown in (result, grid, grid.summary()):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
    assert "success_rate" in fg.repeat(P.OneMax(5), runs=2, seed=1)._repr_html_()


@pytest.mark.parametrize("module", [fg, P, fg.theory, fg.plots], ids=lambda m: m.__name__)
def test_help_does_not_spell_out_the_types_of_numpy(module):
    for name in module.__all__:
        assert "numpy._typing" not in pydoc.render_doc(getattr(module, name)), name


class OwnMutation(fg.Mutation):
    def __call__(self, x):
        return ~x


class OwnAlgorithm(fg.Algorithm):
    pass


@pytest.mark.parametrize(
    "use",
    [
        lambda: fg.OnePlusOne(OwnMutation()),
        lambda: fg.OnePlusOne(lambda x: ~x),
        lambda: fg.Mutator(5, OwnMutation()),
        lambda: fg.maximize(np.sum, 5, OwnMutation()),
        lambda: fg.maximize(np.sum, 5, OwnAlgorithm()),
        lambda: fg.theory.expected_runtime(P.OneMax(5), OwnMutation()),
    ],
)
def test_own_operators_are_pointed_to_sampler_and_to_ask_and_tell(use):
    with pytest.raises(TypeError, match=r"Sampler.*ask and tell"):
        use()


def test_code_in_a_subclass_of_a_built_in_mutation_is_not_ignored_in_silence():
    class Tweaked(fg.PowerLaw):
        def mutate(self, x):
            return x

    with pytest.warns(RuntimeWarning, match=r"Tweaked runs as PowerLaw\(1.5\)"):
        fg.OnePlusOne(Tweaked())


@pytest.mark.parametrize(("run", "sign"), [(fg.maximize, 1), (fg.minimize, -1)])
def test_a_target_may_leave_the_last_entries_open(run, sign, backend):
    def f(x):
        return -sign * int(x[:10].sum()), -sign * 1e300, int(x.sum())

    result = run(f, 20, target=(0, ...), seed=1, backend=backend)
    assert (result.success, result.stop_reason) == (True, "target")
    assert result.evaluations == next(at for at, fitness in result.history if fitness[0] == 0)


def test_an_open_target_in_a_stored_experiment(tmp_path):
    task = fg.Task(lambda x: (-int(x.sum()), 5), 8, target=(0, ...))
    for runs in (2, 3):
        grid = fg.experiment(task, runs=runs, seed=1, out=tmp_path)
        assert [record["fitness"] for record in grid.records] == [(0, 5)] * runs


@pytest.mark.parametrize("fitness", [1, (1,)])
def test_an_open_target_needs_a_tuple_that_is_long_enough(fitness, backend):
    with pytest.raises(TypeError, match="first 2 of the entries"):
        fg.maximize(lambda x: fitness, 5, target=(9, 9, ...), backend=backend)


CUT = P.MaxCut([(0, 1), (1, 2), (2, 0)])


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (CUT, {"algorithm": fg.Annealing()}),
        (CUT, {"algorithm": fg.Tailored(islands=3)}),
        (CUT, {"backend": "python"}),
        (CUT, {"cache": True}),
        (CUT, {"constraints": lambda x: 0}),
        (CUT, {"workers": ThreadPoolExecutor(1)}),
        (P.LeadingOnes(5), {}),
    ],
)
def test_workers_without_effect_are_warned_of(problem, options):
    with pytest.warns(RuntimeWarning, match="workers has no effect"):
        fg.optimize(problem, max_evaluations=50, **{"workers": 2} | options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("problem", "workers"), [(CUT, 2), (P.Jump(9, 2), 2), (P.NK(9, 2), 1)])
def test_workers_that_are_used_are_not(problem, workers):
    assert fg.optimize(problem, max_evaluations=5, workers=workers, seed=1).evaluations == 5
