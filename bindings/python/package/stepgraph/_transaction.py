from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence

from . import _native
from ._errors import warn
from ._model import Model
from ._values import Answer, Item, Path, Progress, Record, Ref, Value, several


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
    ) -> Answer:
        """As `Database.import_file`, within this transaction."""
        self._only_name = None
        options = {
            "model": model,
            "replace": replace,
            "schema": None if schema is None else os.fspath(schema),
            "encoding": encoding,
            "follow": follow,
        }
        report, warnings = self._native.import_file(file, json.dumps(options), progress)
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
    ) -> Answer:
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
