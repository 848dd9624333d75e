"""The columns of a pandas DataFrame."""

from typing import Any

import numpy as np

from ..source import Source
from .table import Column, Table


def read(source: Source) -> Table:
    frame = source.frame
    if not frame.size:
        raise source.error("it holds no data")
    columns = [_column(frame.iloc[:, index]) for index in range(frame.shape[1])]
    has_titles = list(frame.columns) != list(range(frame.shape[1])) and source.options.header != 0
    titles = [str(title).strip() for title in frame.columns] if has_titles else None
    index = frame.index
    # A plain index of integers only counts the rows, unless it names those of a matrix.
    is_square = has_titles and sorted(map(str, index)) == sorted(titles or [])
    if is_square or any(index.names) or index.to_numpy().dtype.kind not in "iu":
        levels = [_column(index.get_level_values(level)) for level in range(index.nlevels)]
        names = ["" if name is None else str(name) for name in index.names]
        columns, titles = levels + columns, titles and names + titles
    return Table(source, titles, columns, range(1, len(frame) + 1))


def _column(series: Any) -> Column:
    values = series.to_numpy()
    if values.dtype.kind in "iuf" and not series.isna().any():
        return np.asarray(values)
    return [
        "" if is_missing else value.strip() if isinstance(value, str) else value
        for value, is_missing in zip(series.tolist(), series.isna(), strict=True)
    ]
