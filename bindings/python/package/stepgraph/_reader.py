"""The calls that a model and a database have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any

from . import _native, answers
from ._errors import warn
from ._native import Instance
from ._questions import Questions
from ._table import Table, as_json
from ._values import Answer, Item, Object, Path, several


class Reader(Questions):
    """Answers are the command line's JSON as dicts. Their notes are also `DataWarning`s."""

    @abstractmethod
    def _model(self) -> _native.Model: ...

    def ask(self, question: str, subject: Item | None = None, /, **options: object) -> Answer:
        """Answers any question by its name. The options are those of the method of that name."""
        answer, notes = self._model().ask(question, self._text(subject), as_json(options))
        warn(notes)
        return answer

    def table(
        self, question: str, subject: Item | Reader | None = None, /, **options: object
    ) -> Table:
        """As `ask`, with the answer as an Arrow table. `select` may be a dict of names and paths.

        `table("diff", new)` gives the tables of `diff`.
        """
        if isinstance(subject, Reader):
            if question != "diff" or options:
                raise TypeError("only `diff` takes a model, and it has no options")
            return Table(self._model().diff_table(subject._model()))
        native, notes = self._model().table(question, self._text(subject), as_json(options))
        warn(notes)
        return Table(native)

    def _text(self, item: Item | None) -> str | None:
        return None if item is None else self._model().item_text(item)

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
        return int(self.ask("query", path, start=self._texts(start), limit=0)["count"])

    def explain(
        self, path: str, start: Item | Iterable[Item] | None = None
    ) -> list[answers.ExplainedStep]:
        """The steps of a path, each with the count after it."""
        answer = self.ask("query", path, start=self._texts(start), limit=0, explain=True)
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

    def diff(self, new: Reader) -> answers.Diff:
        """What was `added`, `removed` and `changed` in `new`, a model or a database."""
        if not isinstance(new, Reader):
            raise TypeError(f"expected a Model or a Database, not {type(new).__name__}")
        return self._model().diff(new._model())

    def preview_cascade(self, items: Item | Iterable[Item]) -> answers.Removal:
        """What a delete with `cascade` would take: `deleted`, their `kinds`, and `changed`."""
        return self._model().preview_cascade(self._texts(items) or [])

    def preview_part_removal(self, part: Item) -> answers.Removal:
        """What `Transaction.remove_part` would take, with the part's `dependents`."""
        model = self._model()
        return model.preview_part_removal(model.item_text(part))

    def export(self, file: Path, items: Item | Iterable[Item] | None = None) -> int:
        """Writes Part 21, whole or what `items` need, and gives the number of instances."""
        return self._model().export(file, self._texts(items))
