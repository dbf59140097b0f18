from __future__ import annotations

import logging
import os
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager
from typing import TYPE_CHECKING

from . import _native, answers
from ._errors import InvalidError, warn
from ._model import Model
from ._reader import Reader
from ._table import Table, as_json
from ._transaction import Transaction
from ._values import Item, Path, Progress, several

if TYPE_CHECKING:
    from typing_extensions import Self


class Database(Reader):
    """An open database. It has a model's reading calls too, which go to the current `model()`."""

    def __init__(self, native: _native.Database) -> None:
        """Not for callers: use `open`, `create`, `attach` or `in_memory`."""
        self._native = native
        # Writers queue here and not in the library, because Ctrl-C can end this wait.
        self._writing = threading.RLock()
        self._has_written = False

    def _model(self) -> _native.Model:
        return self._native.current()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Releases the database, and undoes an open transaction.

        Its models and instances then raise `ClosedError`. A call that another thread is making
        runs to its end, and holds the directory until then.
        """
        self._native.close()

    @property
    def is_attached(self) -> bool:
        """Whether it came from `attach`, and so cannot be written."""
        return self._native.is_attached()

    def models(self) -> list[answers.ModelInfo]:
        """The `name`, `schemas` and number of `instances` of each model."""
        return self._native.models()

    def model(self, name: str | None = None, *, at: int | None = None) -> Model:
        """By default the only model, or a followed import's root.

        It is as of the last commit, or as of the commit with the number `at`.
        """
        return Model(self._native.model(name, at))

    def history(self) -> answers.History:
        """The `commits` that are kept, the number of the `current` one, and the `limit`."""
        return self._native.history()

    def undo(self) -> int:
        """Goes back by one commit, and gives the number of the one that is current then."""
        with self._writing:
            return self._native.undo()

    def redo(self) -> int:
        """The reverse of `undo`. A new commit ends the chance to redo."""
        with self._writing:
            return self._native.redo()

    def set_memory_budget(self, max_bytes: int) -> None:
        """Sets how many bytes of pages are kept in memory. The default is 128 MiB."""
        self._native.set_memory_budget(max_bytes)

    def set_history_limit(self, commits: int, *, max_bytes: int | None = None) -> None:
        """Keeps at most so many commits, in at most `max_bytes` or else the default room."""
        with self._writing:
            self._native.forget_current()
            self._native.set_history_limit(commits, max_bytes)

    @contextmanager
    def write(
        self,
        *,
        validate: bool = False,
        mappings: Path | Iterable[Path] = (),
        message: str = "",
    ) -> Generator[Transaction]:
        """A transaction that commits when its `with` block ends, and is undone by an exception.

        It waits for any that another thread has open. With `validate`, a commit that would add
        errors is an `InvalidError`. `mappings` are files that add ARM types, and `message` is
        for the history.
        """
        with self._writing:
            native = self._native.write(several(mappings), message)
            try:
                warn(native.mapping_problems())
                if not self._has_written and (risk := native.durability_warning()):
                    logging.getLogger("stepgraph").warning(risk)
                self._has_written = True
                transaction = Transaction(native)
                yield transaction
                if not transaction._is_rolled_back:
                    native.commit(validate)
            finally:
                self._native.forget_current()
                native.rollback()

    def import_file(
        self,
        file: Path,
        *,
        model: str | None = None,
        replace: bool = False,
        schema: Path | None = None,
        encoding: str | None = None,
        follow: bool = False,
        progress: Callable[[Progress], object] | None = None,
    ) -> answers.Imported:
        """Imports a Part 21 file, commits, and reports the new `models`.

        The model is named after the file unless `model` says otherwise. `schema` is an EXPRESS
        long form, `encoding` the code page of raw bytes, and `follow` also imports the files
        that this one refers to. If `progress` raises, the import stops and nothing changes.
        """
        with self.write() as transaction:
            return transaction.import_file(
                file,
                model=model,
                replace=replace,
                schema=schema,
                encoding=encoding,
                follow=follow,
                progress=progress,
            )

    def import_all(
        self,
        paths: Path | Iterable[Path],
        *,
        replace: bool = False,
        update: bool = False,
        keep_going: bool = False,
        schema: Path | None = None,
        encoding: str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> answers.Imported:
        """Imports files, and the product data under folders, on all cores and in one commit.

        `update` takes only the files that are new or have changed, and lists the `unchanged`.
        `keep_going` keeps the good files when others fail, and lists the `failed`.
        """
        with self.write() as transaction:
            return transaction.import_all(
                paths,
                replace=replace,
                update=update,
                keep_going=keep_going,
                schema=schema,
                encoding=encoding,
                progress=progress,
            )

    def search(
        self, text: Item, *, exact: bool = False, everything: bool = False
    ) -> answers.Matches:
        """As `Model.search`, in all models."""
        options = as_json({"exact": exact, "everything": everything})
        matches, notes = self._native.search(str(text), options)
        warn(notes)
        return matches

    def ask_all(
        self, question: str, subject: str | None = None, /, **options: object
    ) -> answers.AllAnswers:
        """As `ask`, of every model that has the subject. Those that give an error are `failed`."""
        answer, notes = self._native.ask_all(question, subject, as_json(options))
        warn(notes)
        return answer

    def table(
        self,
        question: str,
        subject: Item | Reader | None = None,
        /,
        *,
        all_models: object = False,
        **options: object,
    ) -> Table:
        """As `Model.table`. With `all_models`, and for a search, it has a column `model`."""
        if not (all_models or question in ("search", "find")):
            return super().table(question, subject, **options)
        if not isinstance(subject, str | None):
            raise TypeError("the subject of a question to all models has to be a string")
        native, notes = self._native.table(question, subject, as_json(options))
        warn(notes)
        return Table(native)

    def export_parquet(self, folder: Path) -> answers.ExportedRows:
        """As `Model.export_parquet`, for all models."""
        return self._native.export_parquet(folder)

    def serve(self) -> None:
        """Does nothing, as other processes can always read a database."""
        self._native.serve()

    def stop_serving(self) -> None:
        """Does nothing either."""

    def check(self) -> answers.CheckReport:
        """The `problems` with checksums and indexes: none in a sound database."""
        return self._native.check()

    def backup(self, destination: Path) -> None:
        """Writes a compact copy to a directory that is missing or empty."""
        self._native.backup(destination)

    def compact(self) -> None:
        """Ends the history, and gives free space back once older models and instances are gone."""
        with self._writing:
            self._native.forget_current()
            self._native.compact()

    def __repr__(self) -> str:
        return "<stepgraph.Database>"


def open(
    path: Path,
    *,
    schema: Path | None = None,
    encoding: str | None = None,
    follow: bool = False,
    progress: Callable[[Progress], object] | None = None,
) -> Database:
    """Opens a database directory, or reads a Part 21 file into a throwaway database.

    The options, which are those of `Database.import_file`, are for a file.
    """
    if os.path.isdir(path):
        if schema or encoding or follow:
            raise InvalidError(f"{path} is a directory: schema, encoding and follow are for a file")
        return Database(_native.Database.open(path))
    database = in_memory()
    database.import_file(path, schema=schema, encoding=encoding, follow=follow, progress=progress)
    return database


def create(directory: Path) -> Database:
    """Opens the database in `directory`, and first makes one if it is missing or empty."""
    return Database(_native.Database.create(directory))


def attach(directory: Path) -> Database:
    """Opens a database directory, for a handle that refuses to write."""
    return Database(_native.Database.attach(directory))


def salvage(directory: Path, destination: Path) -> answers.SalvageReport:
    """Copies the whole models of a damaged database, and lists those `saved` and the `problems`."""
    return _native.Database.salvage(directory, destination)


def in_memory() -> Database:
    """An empty throwaway database."""
    return Database(_native.Database.in_memory())
