"""Which two columns of a table hold the ends of its edges."""

import itertools

from ..tables import Roles, Table
from ..tables.numerals import CLOCK, parse
from ..tables.titles import Evidence, key, remainder, role_of, stem

END_WORDS = {
    "source": ("source", "src", "from", "u", "node1", "origin", "start", "i"),
    "target": ("target", "dst", "to", "v", "node2", "dest", "destination", "end", "j"),
}
# With these, a title still names a vertex.
_NAMING = {"name", "id", "node", "vertex", "label", "index", "city"}
# These are as likely to bound a span of time.
_VAGUE = {"start", "end"}


def choose_ends(table: Table, roles: Roles) -> None:
    missing = [role for role in END_WORDS if roles.is_open(role)]
    if table.titles is None or not missing:
        roles.take(dict(zip(missing, roles.free(), strict=False)))
    else:
        columns, is_certain = _by_titles(table, roles, missing, table.titles)
        # If only one end has a title, that says which it is.
        named = [role_of(table.titles[column], END_WORDS, Evidence.WHOLE) for column in columns]
        if named in (["target", None], [None, "source"]):
            columns = columns[::-1]
        roles.take(dict(zip(missing, columns, strict=False)), is_certain)
    roles.require("source", "target")


def titled_ends(table: Table, roles: Roles, missing: list[str]) -> list[tuple[int, ...]]:
    """The columns whose titles name the ends alike and whose cells fit, the surest first."""
    titles, found = table.titles or [], []
    for group in itertools.product(*map(roles.titled, missing)):
        columns = tuple(column for _, column in group)
        rests = [remainder(titles[column], END_WORDS) for column in columns]
        is_whole = all(
            e == Evidence.WHOLE or _NAMING.issuperset(r)
            for (e, _), r in zip(group, rests, strict=True)
        )
        if (is_whole or rests[0] == rests[-1]) and all(_holds_vertices(table, i) for i in columns):
            found.append((not is_whole, columns))
    return [columns for _, columns in sorted(found, key=lambda own: own[0])]


def _by_titles(
    table: Table, roles: Roles, missing: list[str], titles: list[str]
) -> tuple[tuple[int, ...], bool]:
    """The columns, and whether they are certain."""
    titled = titled_ends(table, roles, missing)
    if titled and all(_is_sure(titles[column]) for column in titled[0]):
        return titled[0], True
    amounts = {column for evidence, column in roles.titled("weight") if evidence < Evidence.WORD}
    free = [i for i in roles.free() if i not in amounts or not table.is_numeric(i)] or roles.free()
    fitting = [i for i in free if _holds_vertices(table, i)]
    stems = [stem(titles[index]) for index in fitting]
    paired = tuple(
        i for i, own in zip(fitting, stems, strict=True) if own and stems.count(own) == 2
    )
    names = tuple(i for i in roles.spare(numeric=False) if i in fitting)
    groups = [*titled, *(group for group in (paired, names) if len(group) == len(missing))]
    if groups := list(dict.fromkeys(groups)):
        # The two ends of a graph's edges share vertices, which a kind and a remark do not.
        groups = [
            group for group in groups if group in titled[:1] or _overlap(table, group)
        ] or groups
        if (
            len(groups) > 1
            and titled
            and table.is_numeric(titled[0][0])
            and groups[1] not in titled
        ):
            return groups[1], False
        is_only = len({frozenset(group) for group in groups}) == 1
        return groups[0], is_only or groups[0] not in titled
    # By their places. One end may still have a title.
    one_each = [
        [i for evidence, i in roles.titled(role) if evidence == Evidence.WHOLE] for role in missing
    ]
    others = [i for i in fitting if not roles.is_counter(i)]
    if len(others) < len(missing):
        others = [i for i in free if titles[i] or i] if len(free) > len(missing) else free
    others = sorted(others, key=lambda i: not any(i in own for own in one_each))
    is_certain = len(others) == len(missing) or (
        len(names) <= len(missing) and not table.counts_rows(others[0]) if others else True
    )
    return tuple(sorted(others[: len(missing)])), is_certain


def _is_sure(title: str) -> bool:
    rest = remainder(title, END_WORDS)
    is_whole = role_of(title, END_WORDS, Evidence.WHOLE) is not None
    return key(title) not in _VAGUE and (is_whole or _NAMING.issuperset(rest))


def _holds_vertices(table: Table, column: int) -> bool:
    """Dates, times and fractions are no names."""
    cells = list(table.columns[column][:50])
    numbers = [parse(cell, ".") for cell in cells]
    unfit = sum(bool(CLOCK.search(str(cell))) for cell in cells)
    return 2 * (unfit + sum(bool(number and number % 1) for number in numbers)) <= len(cells)


def _overlap(table: Table, columns: tuple[int, ...]) -> bool:
    first, last = (set(table.columns[column][:1000]) for column in (columns[0], columns[-1]))
    return not first.isdisjoint(last)
