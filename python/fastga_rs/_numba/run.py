"""The run of a script and its parents, under numba."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, bound_function, infer_getattr
from numba.extending import lower_builtin

from .._compiler.decorators import overload_attribute, overload_method, typed
from .._primitives.bit_string import BitString
from .._primitives.population import Population
from .foreign import foreign, lowering
from .values import (
    BitStringType,
    FrontRunType,
    PackedType,
    ParentType,
    PopulationType,
    RunType,
    as_places,
    bit_string,
    parent,
)

_PLACES = types.int64[::1]

_goes_on = foreign("goes_on", "i", "i")
_evaluations = foreign("evaluations", "i", "i")
_evaluate = foreign("evaluate", "iiW", "f")
_evaluate_each = foreign("evaluate_each", "iiW", "F")
_record = foreign("record", "iIf", "i")
_set_population = foreign("set_population", "iiW", "i")
_start = foreign("start", "iiW", "F")
_probe = foreign("probe", "FI", "f")
_flip = foreign("flip", "FI", "f")
_copy = foreign("copy", "F", "F")
_point = foreign("point", "F", "W")


@overload_method(RunType, "goes_on")
def _goes_on_method(run: Any) -> Any:
    return lambda run: _goes_on(run._array) != 0


@overload_attribute(RunType, "evaluations")
def _evaluations_attribute(run: Any) -> Any:
    return lambda run: _evaluations(run._array)


@overload_method(RunType, "evaluate")
def _evaluate_method(run: Any, x: Any) -> Any:
    def of_rows(run: Any, x: Any) -> Any:
        if x.n != run.n:
            raise ValueError("a point must have the length run.n")
        fitnesses = np.empty(len(x))
        for row in range(len(x)):
            fitnesses[row] = _evaluate(run._array, x.n, x[row]._array)
        return fitnesses

    def objectives_of_rows(run: Any, x: Any) -> Any:
        objectives = _evaluate_each(run._array, x.n, x._array)
        return objectives.reshape((len(x), len(objectives) // len(x) if len(x) else 2))

    if isinstance(x, types.Array):
        pack = BitString if x.ndim == 1 else Population
        return lambda run, x: run.evaluate(pack(x))
    if isinstance(run, FrontRunType) and isinstance(x, BitStringType):
        return lambda run, x: _evaluate_each(run._array, x.n, x._array)
    if isinstance(run, FrontRunType):
        return objectives_of_rows if isinstance(x, PopulationType) else None
    if isinstance(x, BitStringType):
        return lambda run, x: _evaluate(run._array, x.n, x._array)
    return of_rows if isinstance(x, PopulationType) else None


@overload_method(RunType, "record", prefer_literal=True)
def _record_method(run: Any, name: Any, value: Any) -> Any:
    def under_any_name(run: Any, name: Any, value: Any) -> Any:
        _record(run._array, np.array([ord(name[at]) for at in range(len(name))]), value)

    def under_fixed_name(run: Any, name: Any, value: Any) -> Any:
        _record(run._array, code_points, value)

    if not isinstance(name, types.StringLiteral):
        return under_any_name
    code_points = np.array(list(map(ord, name.literal_value)), np.int64)
    return under_fixed_name


@overload_method(RunType, "set_population")
def _set_population_method(run: Any, people: Any) -> Any:
    def set_population(run: Any, people: Any) -> Any:
        _set_population(run._array, people.n, people._array)

    if isinstance(people, types.Array):
        pack = BitString if people.ndim == 1 else Population
        return lambda run, people: run.set_population(pack(people))
    return set_population if isinstance(people, PackedType) else None


@overload_method(RunType, "start")
def _start_method(run: Any, x: Any) -> Any:
    if isinstance(x, types.Array):
        return lambda run, x: run.start(BitString(x))
    if isinstance(x, BitStringType):
        return lambda run, x: parent(run.n, _start(run._array, x.n, x._array))


@overload_attribute(ParentType, "fitness", jit_options={"_nrt": False})  # counts no references
def _fitness(own: Any) -> Any:
    return lambda own: own._array[0]


@overload_attribute(ParentType, "x")
def _x(own: Any) -> Any:
    return lambda own: bit_string(own.n, _point(own._array))


@infer_getattr
class _Probing(AttributeTemplate):  # type: ignore[misc]
    """Unlike an overload, it counts no references to the parent and the flips."""

    key = ParentType

    @typed(bound_function("fastga_rs.probe"))
    def resolve_probe(self, own: Any, arguments: Any, keywords: Any) -> Any:
        return types.float64(*arguments) if len(arguments) == 1 and not keywords else None


@typed(lower_builtin("fastga_rs.probe", ParentType, types.Any))
def _probe_method(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def converted(own: Any, flips: Any) -> Any:
        return _probe(own._array, as_places(flips, own.n))

    if signature.args[1] != _PLACES:
        return context.compile_internal(builder, converted, signature, values)
    array = cgutils.create_struct_proxy(ParentType())(context, builder, values[0]).array
    return lowering("probe", "FI", "f")(
        context, builder, types.float64(ParentType.array, _PLACES), [array, values[1]]
    )


@overload_method(ParentType, "flip")
def _flip_method(own: Any, flips: Any) -> Any:
    def flip(own: Any, flips: Any) -> Any:
        _flip(own._array, as_places(flips, own.n))

    return flip


@overload_method(ParentType, "copy")
def _copy_method(own: Any) -> Any:
    return lambda own: parent(own.n, _copy(own._array))
