from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence

from . import _native, answers
from ._errors import warn
from ._model import Model
from ._values import Item, Path, Progress, Record, Ref, Value, several


class Transaction:
    """Changes that become durable together. A call that is refused changes nothing.

    `model` may be left out while the database has one model.
    """

    def __init__(self, native: _native.Transaction) -> None:
        """Not for callers: use `Database.write`."""
        self._native = native
        self._only_name: str | None = None
        self._is_rolled_back = False

    def _name(self, model: str | None) -> str:
        if model is not None:
            return model
        if self._only_name is None:
            self._only_name = self.model().name
        return self._only_name

    def model(self, name: str | None = None) -> Model:
        """A model with the changes so far. Later ones do not show in it."""
        return Model(self._native.model(name))

    def rollback(self) -> None:
        """Undoes all changes and ends the transaction."""
        self._native.rollback()
        self._is_rolled_back = True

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
        """As `Database.import_file`, within this transaction."""
        options = {"model": model, "replace": replace, "encoding": encoding, "follow": follow}
        return self._import([file], os.path.isdir(file), schema, options, progress)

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
        """As `Database.import_all`, within this transaction."""
        options = {"replace": replace, "update": update, "keep_going": keep_going}
        return self._import(
            several(paths), True, schema, {**options, "encoding": encoding}, progress
        )

    def _import(
        self,
        paths: list[Path],
        is_many: bool,
        schema: Path | None,
        options: Mapping[str, object],
        progress: Callable[[Progress], object] | None,
    ) -> answers.Imported:
        self._only_name = None
        text = json.dumps({**options, "schema": None if schema is None else os.fspath(schema)})
        report, warnings = self._native.import_paths(paths, is_many, text, progress)
        warn(warnings)
        return report

    def create_model(self, name: str, file_schema: str) -> None:
        """Adds an empty model whose header names `file_schema`."""
        self._only_name = None
        self._native.create_model(name, file_schema)

    def drop_model(self, name: str) -> None:
        """Removes a model."""
        self._only_name = None
        self._native.drop_model(name)

    def insert(self, records: Record | Sequence[Record] | str, *, model: str | None = None) -> Ref:
        """Adds an instance: a record, the parts of a complex instance, or Part 21 text."""
        return self._native.insert(self._name(model), records)

    def update(
        self, instance: Item, records: Record | Sequence[Record] | str, *, model: str | None = None
    ) -> None:
        """Replaces all of an instance but its id."""
        self._native.update(self._name(model), instance, records)

    def set(
        self, instance: Item, attribute: str, value: Value, *, model: str | None = None
    ) -> None:
        """Replaces one attribute."""
        self._native.set(self._name(model), instance, attribute, value)

    def delete(
        self, instances: Item | Iterable[Item], *, cascade: bool = False, model: str | None = None
    ) -> list[Ref]:
        """Deletes instances and lists what went.

        Any other referrer is a `ReferencedError`. With `cascade` it goes too, unless it can stand
        without them, as a list that has other members can.
        """
        return self._native.delete(self._name(model), several(instances), cascade)

    def remove_part(
        self, part: Item, *, with_dependents: bool = False, model: str | None = None
    ) -> answers.Removal:
        """Removes a product with its usages and all that only it needs, and reports what went.

        Zone memberships, connections and the like that name it are a `ReferencedError`, unless
        `with_dependents` lets them go too.
        """
        name = self._name(model)
        product = self._native.model(name).item_text(part)
        return self._native.remove_part(name, product, with_dependents)

    def create_object(
        self, arm_type: str, attributes: Mapping[str, Value], *, model: str | None = None
    ) -> Ref:
        """Adds an ARM object, with the instances that its mapping calls for."""
        return self._native.create_object(self._name(model), arm_type, list(attributes.items()))

    def update_object(
        self,
        arm_type: str,
        instance: Item,
        attributes: Mapping[str, Value],
        *,
        model: str | None = None,
    ) -> None:
        """Changes the attributes named and keeps the others. `None` unsets an optional one."""
        self._native.update_object(self._name(model), arm_type, instance, list(attributes.items()))

    def remove_objects(
        self, instances: Item | Iterable[Item], *, model: str | None = None
    ) -> list[Ref]:
        """Removes ARM objects and the helper instances that nothing needs, and lists what went."""
        return self._native.remove_objects(self._name(model), several(instances))
