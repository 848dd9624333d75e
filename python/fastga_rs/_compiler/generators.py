"""numba lacks generator expressions, so `sum(a for a in b)` becomes `sum([a for a in b])`."""

import ast
import linecache
from types import CodeType
from typing import Any

from .._base.code import all_code


class _AsLists(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        # These read all of their argument, so a list changes nothing.
        reads_all = getattr(node.func, "id", None) in ("sum", "min", "max", "sorted", "list", "set")
        if reads_all and node.args and isinstance(own := node.args[0], ast.GeneratorExp):
            node.args[0] = ast.copy_location(ast.ListComp(own.elt, own.generators), own)
        return node


def _functions(tree: Any, file: str) -> list[CodeType]:
    every = all_code(compile(tree, file, "exec", dont_inherit=True))
    return [own for own in every if own.co_name not in ("<genexpr>", "<listcomp>")]


def _outline(code: CodeType) -> Any:
    return [
        (
            own.co_name,
            own.co_firstlineno,
            own.co_code,
            own.co_names,
            set(own.co_positions()),
            [c for c in own.co_consts if type(c) is not CodeType],
        )
        for own in all_code(code)
    ]


def without_generators(code: CodeType) -> CodeType:
    """It stays as it is, unless its file is at hand and still holds just this code."""
    if all(own.co_name != "<genexpr>" for own in all_code(code)):
        return code
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
        before = _functions(tree, code.co_filename)
    except SyntaxError:
        return code
    after = _functions(_AsLists().visit(tree), code.co_filename)
    found = (new for old, new in zip(before, after, strict=True) if _outline(old) == _outline(code))
    return next(found, code)
