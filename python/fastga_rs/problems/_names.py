"""Names in the files that `write` saves."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._base.files import PathLike
from .._formats.lines import COMMENTS, is_number


def tabbed(rows: Iterable[Iterable[Any]], path: PathLike) -> list[str]:
    """Lines of cells between tabs, which the reader of edge lists takes back unchanged."""
    is_for_sheets = Path(path).suffix.lower() == ".csv"
    return ["\t".join(_cell(str(name), is_for_sheets) for name in row) for row in rows]


def _cell(text: str, is_for_sheets: bool) -> str:
    # The apostrophe keeps a spreadsheet from running a formula, and the reader drops it.
    if re.match(r"'+[=+\-@]", text) or (
        is_for_sheets and text.startswith(tuple("=+-@")) and not is_number(text)
    ):
        text = f"'{text}"
    if (
        text.startswith((*COMMENTS, '"'))
        or text.count('"') % 2
        or re.search(r'[\t\n\r]|\s#|[,;|]("|$)', text)
    ):
        return '"' + text.replace('"', '""') + '"'
    return text
