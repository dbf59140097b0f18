"""The calls that a model and a database have in common."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from . import _native
from ._errors import warn
from ._native import Instance
from ._tree import Tree
from ._values import Answer, Item, Object, Path, several


class Reader(ABC):
    """Answers are the command line's JSON as dicts. Their notes are also `DataWarning`s."""

    @abstractmethod
    def _model(self) -> _native.Model: ...

    def _ask(self, question: str, item: Item | None = None, **options: object) -> Answer:
        model = self._model()
        subject = None if item is None else model.item_text(item)
        answer = model.ask(question, subject, json.dumps(options))
        warn(note["message"] for note in answer.get("notes", ()))
        return answer

    def _texts(self, items: Item | Iterable[Item] | None) -> list[str] | None:
        if items is None:
            return None
        model = self._model()
        return [model.item_text(item) for item in several(items)]

    def find(self, item: Item) -> Instance:
        """The instance that `item` names: `12`, `"#12"`, or a product's id or name."""
        model = self._model()
        return model.find(model.item_text(item))

    def instances(self, entity: str | None = None) -> list[Instance]:
        """All instances, or those of an entity and its subtypes, in id order."""
        return self._model().instances(entity)

    def type_counts(self) -> dict[str, int]:
        """How many instances have each `type_name`."""
        return self._model().type_counts()

    def query(
        self, path: str, start: Item | Iterable[Item] | None = None, *, limit: int | None = None
    ) -> list[Any]:
        """The instances and values that a reference path leads to.

        It starts at `start`, or else at every instance that its first step admits.
        """
        results, notes = self._model().query(path, self._texts(start), limit)
        warn(notes)
        return results

    def count(self, path: str, start: Item | Iterable[Item] | None = None) -> int:
        """How many results `query` would give."""
        return int(self._ask("query", path, start=self._texts(start), limit=0)["count"])

    def explain(self, path: str, start: Item | Iterable[Item] | None = None) -> list[Answer]:
        """The steps of a path, each with the count after it."""
        answer = self._ask("query", path, start=self._texts(start), limit=0, explain=True)
        return list(answer["plan"])

    def objects(
        self, arm_type: str, *, literal: bool = False, limit: int | None = None
    ) -> list[Object]:
        """The objects of an ARM type. `literal` runs the standard's paths as they are printed."""
        objects, notes = self._model().objects(arm_type, literal, limit)
        warn(notes)
        return objects

    def find_object(self, arm_type: str, item: Item) -> Object:
        """One instance as an object of an ARM type."""
        model = self._model()
        return model.find_object(arm_type, model.item_text(item))

    def item(self, item: Item) -> Answer:
        """The `id` and `name` by which people know any instance."""
        return self._ask("item", item)

    def tree(
        self, item: Item | None = None, *, depth: int | None = None, limit: int | None = None
    ) -> Tree:
        """The assembly tree of `item` or of every root. More than `limit` nodes is an error."""
        return Tree(self._ask("tree", item, depth=depth, limit=limit))

    def connectors(
        self, item: Item | None = None, *, depth: int | None = None, limit: int | None = None
    ) -> Tree:
        """As `tree`, with the `connectors` of each node."""
        return Tree(self._ask("connectors", item, depth=depth, limit=limit))

    def bom(self, item: Item | None = None) -> Answer:
        """The leaf parts as `items`, with their total quantities."""
        return self._ask("bom", item)

    def where_used(self, item: Item) -> Answer:
        """The `assemblies` that contain `item`, at all levels."""
        return self._ask("where_used", item)

    def zones(self) -> Tree:
        """The hierarchy of zones, as a whole and for each of the `breakdowns`."""
        return Tree(self._ask("zones"))

    def zones_of(self, item: Item, *, direct: bool = False, parts: bool = False) -> Answer:
        """The `zones` that `item` is in. The options are those of `zone`."""
        return self._ask("zones_of", item, direct=direct, parts=parts)

    def zone(self, item: Item, *, direct: bool = False, parts: bool = False) -> Answer:
        """The `items` in a zone. `direct` leaves out subzones; `parts` adds their components."""
        return self._ask("zone", item, direct=direct, parts=parts)

    def nets(self, item: Item | None = None) -> Answer:
        """The `nets` of ports: all, those inside an assembly, or those that touch `item`."""
        return self._ask("nets", item)

    def connected(self, port: Item) -> Answer:
        """What each of the `ports` of an item, or a port such as `RA/R1.a`, is connected to."""
        return self._ask("connected", port)

    def definition_connections(self, item: Item | None = None) -> Answer:
        """The `connections` between definitions."""
        return self._ask("definition_connections", item)

    def conformance(self, item: Item | None = None) -> Answer:
        """The interface `specifications`, and what conforms to each."""
        return self._ask("conformance", item)

    def trace(self, item: Item | None = None) -> Answer:
        """What was `realized`, with its plans and designs, and what is `unrealized`."""
        return self._ask("trace", item)

    def requirements(self, item: Item | None = None) -> Answer:
        """The `allocations` of requirements, and the `mating` connectors."""
        return self._ask("requirements", item)

    def software(self) -> Answer:
        """The `software`, its versions, and where each is used."""
        return self._ask("software")

    def impact(self, item: Item) -> Answer:
        """What a change to `item` touches, each with the instances that show why."""
        return self._ask("impact", item)

    def properties(self, item: Item) -> Answer:
        """The material, mass and other `properties` of `item`."""
        return self._ask("properties", item)

    def neighbourhood(
        self, item: Item, *, depth: int | None = None, limit: int | None = None
    ) -> Answer:
        """The `nodes` and `edges` within `depth` references of `item`."""
        return self._ask("neighbourhood", item, depth=depth, limit=limit)

    def validate(
        self,
        *,
        only: str | Iterable[str] = (),
        skip: str | Iterable[str] = (),
        findings_per_rule: int | None = None,
        steps_per_rule: int | None = None,
    ) -> Answer:
        """The `findings` of the schema's and the modules' rules.

        `only` and `skip` are patterns such as `product.UR1`, `structure` or `*.WR*`.
        """
        return self._ask(
            "validate",
            only=several(only),
            skip=several(skip),
            findings_per_rule=findings_per_rule,
            steps_per_rule=steps_per_rule,
        )

    def diff(self, new: Reader) -> Answer:
        """What was `added`, `removed` and `changed` in `new`, a model or a database."""
        if not isinstance(new, Reader):
            raise TypeError(f"expected a Model or a Database, not {type(new).__name__}")
        return self._model().diff(new._model())

    def export(self, file: Path, items: Item | Iterable[Item] | None = None) -> int:
        """Writes Part 21, whole or what `items` need, and gives the number of instances."""
        return self._model().export(file, self._texts(items))
