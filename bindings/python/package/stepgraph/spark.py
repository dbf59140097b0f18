"""A PySpark data source, which puts one question to many files or databases.

    spark.read.format("stepgraph").option("table", "parts").load("/data/cad")

It needs PySpark 4 and pyarrow, and paths that every worker can open.
"""

from __future__ import annotations

import glob
import heapq
import json
import math
import os
import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

import pyarrow
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema

import stepgraph

from . import _native
from ._table import Table

if TYPE_CHECKING:
    from pyspark.sql import SparkSession
    from pyspark.sql.types import StructType

__all__ = ["StepgraphDataSource", "register"]

_SUBJECTS = ("item", "subject")
_OWN = {"path", "paths", "table", "section", "schema", "encoding", "partitions", *_SUBJECTS}
_OWN |= {"bad_files", "notes"}
_LISTS = ("select", "order_by", "start", "only", "skip")
# What a partition aims at: a few seconds of work. Opening a file costs about as much as 50 kB.
_PARTITION_BYTES = 128_000_000
_OPENING_BYTES = 50_000
_INSTANCE_BYTES = 10
_FEWEST_PARTITIONS = 16
_BATCH_ROWS = 10_000
_SAMPLED = 20


def register(spark: SparkSession) -> None:
    """Makes the format known, where Spark has not found the package by itself at its start."""
    spark.dataSource.register(StepgraphDataSource)


class StepgraphDataSource(DataSource):
    """The format `stepgraph`."""

    @classmethod
    def name(cls) -> str:
        return "stepgraph"

    def schema(self) -> StructType:
        return from_arrow_schema(_Job.of(self.options).columns())

    def reader(self, schema: StructType) -> DataSourceReader:
        return _Reader(_Job.of(self.options), to_arrow_schema(schema))


@dataclass(frozen=True)
class _Input:
    """A file, or one model of a database."""

    path: str
    model: str
    is_stored: bool
    cost: int


@dataclass(frozen=True)
class _Job:
    paths: list[str]
    question: str
    subject: str | None
    options: str
    section: str | None
    schema: str | None
    encoding: str | None
    partitions: int | None
    errors_are_rows: bool
    notes_are_rows: bool

    @staticmethod
    def of(given: Mapping[str, str]) -> _Job:
        options = {name.lower().replace("-", "_"): value for name, value in given.items()}
        paths = json.loads(options.get("paths", "[]"))
        paths += [options["path"]] if "path" in options else []
        if not paths or "table" not in options:
            raise stepgraph.InvalidError('say what to read: option("table", "parts").load(PATH)')
        if options["table"] == "objects" and "select" not in options:
            raise stepgraph.InvalidError("`objects` needs `select`, as attributes differ by file")
        if not options.get("partitions", "1").isdecimal() or options.get("partitions") == "0":
            raise stepgraph.InvalidError("`partitions` has to be a number from 1")
        theirs = {name: _decoded(name, it) for name, it in options.items() if name not in _OWN}
        return _Job(
            paths=paths,
            question=options["table"],
            subject=next((options[name] for name in _SUBJECTS if name in options), None),
            options=json.dumps(theirs),
            section=options.get("section"),
            schema=options.get("schema"),
            encoding=options.get("encoding"),
            partitions=int(options["partitions"]) if "partitions" in options else None,
            errors_are_rows=_is_rows(options, "bad_files", "error"),
            notes_are_rows=_is_rows(options, "notes", "log"),
        )

    def columns(self) -> pyarrow.Schema:
        outline = _native.Table.outline(self.question, self.subject, self.options)
        columns = self.as_arrow(outline).schema
        for name, is_wanted in (("_error", self.errors_are_rows), ("_note", self.notes_are_rows)):
            if is_wanted:
                columns = columns.append(pyarrow.field(name, pyarrow.string()))
        return columns

    def as_arrow(self, native: _native.Table) -> pyarrow.Table:
        table = Table(native.with_fixed_types())
        return pyarrow.table(table if self.section is None else table.section(self.section))


def _decoded(name: str, value: str) -> Any:
    """A list is written in JSON, or with semicolons between its members."""
    if name not in _LISTS:
        return value
    return json.loads(value) if value.startswith('["') else value.split(";")


def _is_rows(options: Mapping[str, str], name: str, default: str) -> bool:
    choice = options.get(name, default).lower()
    if choice not in (default, "rows"):
        raise stepgraph.InvalidError(f"`{name}` is `{default}` or `rows`, and not `{choice}`")
    return choice == "rows"


@dataclass
class _Partition(InputPartition):
    inputs: list[_Input] = field(default_factory=list)


class _Reader(DataSourceReader):
    def __init__(self, job: _Job, columns: pyarrow.Schema) -> None:
        if unknown := sorted(set(columns.names) - set(job.columns().names)):
            raise stepgraph.InvalidError(f"the table has no column {', '.join(unknown)}")
        if job.errors_are_rows and "_error" not in columns.names:
            raise stepgraph.InvalidError("bad files as rows need a column `_error` in the schema")
        self.job = job
        self.columns = columns

    def partitions(self) -> list[_Partition]:
        """Each file goes to the partition that has the least so far, the largest first."""
        inputs = [found for path in self.job.paths for found in _inputs(path)]
        self._ensure_it_makes_sense(inputs)
        count = math.ceil(sum(it.cost for it in inputs) / _PARTITION_BYTES)
        count = self.job.partitions or max(count, _FEWEST_PARTITIONS)
        partitions = [_Partition() for _ in range(max(1, min(count, len(inputs))))]
        loads = [(0, number) for number in range(len(partitions))]
        for found in sorted(inputs, key=lambda it: -it.cost):
            load, number = loads[0]
            partitions[number].inputs.append(found)
            heapq.heapreplace(loads, (load + found.cost, number))
        return partitions

    def _ensure_it_makes_sense(self, inputs: list[_Input]) -> None:
        """A model that lacks a name of the path is passed over, which would hide a misspelt one."""
        if self.job.question not in ("query", "objects", "describe"):
            return
        refusals: list[str] = []
        for found in inputs[:: max(1, len(inputs) // _SAMPLED)]:
            with suppress(stepgraph.Error), _recorded_notes() as notes:
                if self._answer(found, {}).num_columns:
                    return
                refusals.append(str(notes[-1].message))
        if refusals:
            # Only the schemas that have a similar name can suggest it.
            raise stepgraph.NotFoundError(max(refusals, key=lambda it: "did you mean" in it))

    def read(self, partition: InputPartition) -> Iterator[pyarrow.RecordBatch]:
        assert isinstance(partition, _Partition)
        waiting: list[pyarrow.Table] = []
        rows = 0
        for table in self._tables(partition.inputs):
            waiting.append(table)
            rows += len(table)
            if rows >= _BATCH_ROWS:
                yield from pyarrow.concat_tables(waiting).combine_chunks().to_batches(_BATCH_ROWS)
                waiting, rows = [], 0
        if rows:
            yield from pyarrow.concat_tables(waiting).combine_chunks().to_batches(_BATCH_ROWS)

    def _tables(self, inputs: list[_Input]) -> Iterator[pyarrow.Table]:
        databases: dict[str, stepgraph.Database] = {}
        for found in inputs:
            try:
                with _recorded_notes() as notes:
                    table = self._fitted(self._answer(found, databases))
            except (stepgraph.Error, pyarrow.ArrowInvalid) as error:
                if not self.job.errors_are_rows:
                    advice = 'option("bad_files", "rows") goes on past such files'
                    raise stepgraph.InvalidError(f"{found.model}: {error}\n{advice}") from error
                yield self._remark(found, "_error", str(error))
                continue
            yield table
            for note in notes:
                if self.job.notes_are_rows:
                    yield self._remark(found, "_note", str(note.message))
                else:
                    warnings.warn(note.message, stacklevel=1)

    def _answer(self, found: _Input, databases: dict[str, stepgraph.Database]) -> pyarrow.Table:
        job = self.job
        if found.is_stored:
            if found.path not in databases:
                databases[found.path] = stepgraph.attach(found.path)
            model = databases[found.path].model(found.model)
            return self._ask(model.with_schema(job.schema) if job.schema else model)
        with stepgraph.in_memory() as database:
            database.import_file(
                found.path, model=found.model, schema=job.schema, encoding=job.encoding
            )
            return self._ask(database.model())

    def _ask(self, model: stepgraph.Model) -> pyarrow.Table:
        job = self.job
        native, notes = model._native.table_among_all(job.question, job.subject, job.options)
        for note in notes:
            warnings.warn(f"{model.name}: {note}", stepgraph.DataWarning, stacklevel=1)
        return pyarrow.table({}) if native is None else job.as_arrow(native)

    def _remark(self, found: _Input, column: str, text: str) -> pyarrow.Table:
        return self._fitted(pyarrow.table({"model": [found.model], column: [text]}))

    def _fitted(self, table: pyarrow.Table) -> pyarrow.Table:
        """With the columns and the types that Spark expects."""
        arrays = [
            table[column.name].cast(column.type)
            if column.name in table.column_names
            else pyarrow.nulls(len(table), column.type)
            for column in self.columns
        ]
        return pyarrow.Table.from_arrays(arrays, schema=self.columns)


@contextmanager
def _recorded_notes() -> Generator[list[warnings.WarningMessage]]:
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", stepgraph.DataWarning)
        yield notes


def _inputs(location: str) -> Iterator[_Input]:
    path = location
    if location.startswith("file:"):
        path = unquote(urlsplit(location).path)
    elif "://" in location:
        raise stepgraph.UnsupportedError(f"mount {location} on every worker, and give that path")
    matches = [path] if os.path.lexists(path) else sorted(glob.glob(path, recursive=True))
    if not matches:
        raise stepgraph.NotFoundError(f"there is no file or folder {location}")
    for match in map(os.path.abspath, matches):
        if os.path.isfile(os.path.join(match, "stepgraph.head")):
            with stepgraph.attach(match) as database:
                for model in database.models():
                    cost = _OPENING_BYTES + _INSTANCE_BYTES * model["instances"]
                    yield _Input(match, model["name"], True, cost)
            continue
        for file, name in _native.list_files(match):
            if not os.path.lexists(path) and os.path.isfile(match):
                name = _name_under(path, match, name)
            size = os.path.getsize(file) if os.path.isfile(file) else 0
            yield _Input(os.fspath(file), name, False, _OPENING_BYTES + size)


def _name_under(pattern: str, file: str, stem: str) -> str:
    """The path from the last folder of the pattern that has no wildcard."""
    top = os.path.dirname(os.path.abspath(pattern))
    while glob.escape(top) != top:
        top = os.path.dirname(top)
    return os.path.relpath(os.path.join(os.path.dirname(file), stem), top).replace(os.sep, "/")
