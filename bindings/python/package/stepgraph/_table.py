"""An answer as a table that other libraries read as it is."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

from . import _native
from ._native import Instance
from ._values import Object, Path, Ref


class Table:
    """Typed columns in Arrow's format, named as in the command's CSV.

    pyarrow, Polars, DuckDB and `pandas.DataFrame.from_arrow` take it. It holds its own values,
    so it outlives the database and can be pickled.
    """

    def __init__(self, native: _native.Table) -> None:
        """Not for callers: use `Model.table` or `Database.table`."""
        self._native = native

    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object:
        return self._native.stream()

    def __len__(self) -> int:
        return self._native.rows()

    @property
    def column_names(self) -> list[str]:
        """With `section` among them if the answer has several tables."""
        return self._native.columns()

    @property
    def sections(self) -> list[str]:
        """The names of the answer's tables, which lie one below the other."""
        return self._native.sections()

    def section(self, name: str) -> Table:
        """One of the `sections`, with its own columns only."""
        return Table(self._native.section(name))

    def save(self, file: Path) -> None:
        """Writes a workbook or Parquet, as the ending `.xlsx` or `.parquet` says."""
        self._native.save(file)

    def __repr__(self) -> str:
        return f"<stepgraph.Table of {len(self)} rows: {', '.join(self.column_names)}>"


def as_json(options: Mapping[str, object]) -> str:
    """The options of a question, in which instances and a dict of columns may stand."""
    if isinstance(columns := options.get("select"), Mapping):
        options = {**options, "select": [f"{name}={path}" for name, path in columns.items()]}
    return json.dumps(options, default=_plain)


def _plain(value: object) -> Any:
    if isinstance(value, Object):
        return str(value.instance)
    if isinstance(value, Instance | Ref):
        return str(value)
    if isinstance(value, Iterator | set | frozenset):
        return list(value)
    raise TypeError(f"an option cannot be a {type(value).__name__}")
