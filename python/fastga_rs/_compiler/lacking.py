"""What numba lacks and most functions need: products of integers or bools, and `int` as a dtype.

Only our own copies of functions get it, so the user's other code under numba stays as it is.
"""

import functools
import operator
from typing import Any

import numba
import numpy as np
from numba.core import compiler, compiler_machinery, ir, untyped_passes
from numba.np.numpy_support import as_dtype

from .decorators import overload

TYPES = {"int": np.int64, "float": np.float64, "bool": np.bool_}


def _product(a: Any, b: Any) -> Any:
    return a @ b


@overload(_product)
def _product_by_type(a: Any, b: Any) -> Any:
    if not isinstance(a, numba.types.Array) or not isinstance(b, numba.types.Array):
        return lambda a, b: a * b
    if a.dtype == b.dtype and isinstance(a.dtype, numba.types.Float) and a.ndim + b.ndim > 2:
        return lambda a, b: a @ b
    kind = np.result_type(as_dtype(a.dtype), as_dtype(b.dtype)).type

    def of_vectors(a: Any, b: Any) -> Any:
        if len(a) != len(b):
            raise ValueError
        total = kind(0)
        for place in range(len(a)):
            total += a[place] * b[place]
        return kind(total)

    def by_rows(a: Any, b: Any) -> Any:
        result = np.empty(a.shape[:1] + b.shape[1:], kind)
        for row in range(len(a)):
            result[row] = _product(a[row], b)
        return result

    return by_rows if a.ndim > 1 else (lambda a, b: _product(b.T, a)) if b.ndim > 1 else of_vectors


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _OwnProducts(compiler_machinery.FunctionPass):  # type: ignore[misc]
    _name = "fastga_rs_products"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        numpy_names = set()
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                value = assignment.value
                if isinstance(value, ir.Global | ir.FreeVar) and value.value is np:
                    numpy_names.add(assignment.target.name)
                elif getattr(value, "op", None) == "binop" and value.fn is operator.matmul:
                    value.fn = _product
                elif (
                    getattr(value, "op", None) == "getattr"
                    and value.attr in ("dot", "matmul")
                    and value.value.name in numpy_names
                ):
                    assignment.value = ir.Global(value.attr, _product, value.loc)
        return True


class _Compiler(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_OwnProducts, untyped_passes.InlineClosureLikes)
        passes.finalize()
        return [passes]


# Without the check, an index that Python refuses would read other memory.
checked = functools.partial(numba.njit, boundscheck=True, pipeline_class=_Compiler)
jit = checked(error_model="numpy")
