from __future__ import annotations

from . import _native, answers
from ._errors import warn
from ._reader import Reader
from ._values import Path


class Model(Reader):
    """The instances of one file at one moment. Later commits do not show in it."""

    def __init__(self, native: _native.Model) -> None:
        """Not for callers: use `Database.model`."""
        self._native = native

    def _model(self) -> _native.Model:
        return self._native

    @property
    def name(self) -> str:
        """Its name in the database."""
        return self._native.name()

    def with_schema(self, file: Path) -> Model:
        """The same model, read through an EXPRESS long form."""
        return Model(self._native.with_schema(file))

    def with_mappings(self, *files: Path) -> Model:
        """The same model, with the ARM types of these mapping files beside the built-in ones."""
        native, problems = self._native.with_mappings(files)
        warn(problems)
        return Model(native)

    def export_parquet(self, folder: Path) -> answers.ExportedRows:
        """Writes its instances, values and references as three files, and counts their rows."""
        return self._native.export_parquet(folder)

    def __repr__(self) -> str:
        return f"<stepgraph.Model {self.name!r}>"
