"""The cells of an xlsx workbook."""

import io
import warnings
import zipfile
from typing import Any

from ..._base import checks
from ..limits import LimitError
from ..options import option
from ..source import Source
from .rows import Rows, trimmed


def read(source: Source) -> Rows:
    openpyxl = checks.extra("openpyxl", "xlsx")
    try:
        # `zipfile` never unpacks more than the size that a member declares.
        members = zipfile.ZipFile(io.BytesIO(source.data)).infolist()
        source.limits.require("size", sum(member.file_size for member in members), source.name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            sheets = {sheet.title: _rows(source, sheet) for sheet in book.worksheets}
    except LimitError:
        raise
    except Exception as error:  # a damaged workbook raises many kinds
        raise source.error(f"the workbook is damaged ({error}); save it again, or as CSV") from None
    title = _chosen(source, sheets)
    source.notes.append(f"the sheet is {title!r}")
    return sheets[title]


def _chosen(source: Source, sheets: dict[str, Rows]) -> str:
    titles, wanted = list(sheets), source.options.sheet
    if wanted is not None:
        by_number = {str(number): title for number, title in enumerate(titles, 1)}
        if (title := str(wanted) if str(wanted) in sheets else by_number.get(str(wanted))) is None:
            raise source.error(f"there is no sheet {wanted!r}; the sheets are {titles}")
        return title
    filled = [title for title in titles if sheets[title].cells]
    if not filled:
        raise source.error("the workbook holds no data")
    if len(filled) > 1:
        source.warn(
            f"of the sheets {filled} only the first is read; choose with "
            f"{option('sheet', filled[0])}"
        )
    return filled[0]


def _rows(source: Source, sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state wrong ones
    cells, lines, count = [], [], 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        source.limits.require("lines", count := count + len(values) + 1, source.name)
        if row := trimmed([_text(value) for value in values]):
            cells.append(row)
            lines.append(line)
    return Rows(cells, lines)


def _text(value: Any) -> str:
    """A number gets a form that no decimal mark can be mistaken in."""
    if isinstance(value, float):
        if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        return f"{value!r}0" if len(repr(value).partition(".")[2]) == 3 else repr(value)
    return "" if value is None else str(value)
