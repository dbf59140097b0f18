"""The STEP values that Python has no type for, and other plain data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from ._native import Instance
from .answers import ArmFinding


@dataclass(frozen=True, slots=True)
class Ref:
    """An instance by its id alone: one that was just written, or one that a file lacks."""

    instance_id: int

    def __str__(self) -> str:
        return f"#{self.instance_id}"


@dataclass(frozen=True, slots=True)
class Enum:
    """`.MILLI.` is `Enum("MILLI")`. `.T.` and `.F.` are `True` and `False`."""

    name: str


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Typed:
    """`LENGTH_MEASURE(2.5)` is `Typed("LENGTH_MEASURE", 2.5)`.

    One that holds a number is also a `float` or an `int`, and equals that number.
    """

    name: str
    value: Any

    def __new__(cls, name: str, value: Any) -> Typed:
        self: Typed
        if isinstance(value, float):
            self = float.__new__(_TypedReal, value)
        elif isinstance(value, int) and not isinstance(value, bool):
            self = int.__new__(_TypedInteger, value)
        else:
            self = object.__new__(Typed)
        self.__dict__.update(name=name, value=value)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Typed, (self.name, self.value)

    def __float__(self) -> float:
        if not isinstance(self, float | int):
            raise TypeError(f"{self!r} holds no number")
        return float(self.value)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Typed):
            return (self.name, self.value) == (other.name, other.value)
        return self.value == other if isinstance(self, float | int) else False

    # Otherwise that of the number would be used, which ignores the name.
    __ne__ = object.__ne__

    def __hash__(self) -> int:
        return hash(self.value)

    def __repr__(self) -> str:
        return f"Typed(name={self.name!r}, value={self.value!r})"


class _TypedReal(Typed, float):
    pass


class _TypedInteger(Typed, int):
    pass


@dataclass(frozen=True, slots=True)
class Binary:
    """Hexadecimal digits, after one that counts the unused leading bits."""

    digits: str


@dataclass(frozen=True, slots=True)
class External:
    """An edition 3 name for something held elsewhere, such as `@12` or `<uri>`."""

    name: str


@dataclass(frozen=True, slots=True)
class Derived:
    """`*`: a subtype derives the value."""


@dataclass(frozen=True, slots=True)
class Record:
    """An entity name with its values: a simple instance, or one part of a complex one."""

    entity: str
    values: Sequence[Any]


@dataclass(frozen=True, slots=True, eq=False)
class Detached(Ref):
    """An `Instance` that has been through a pickle. What it refers to are `Ref`s."""

    model: str
    type_name: str
    _attributes: dict[str, Any]
    _records: list[Record]

    __iter__ = None

    def attributes(self) -> dict[str, Any]:
        return dict(self._attributes)

    def records(self) -> list[Record]:
        return list(self._records)

    def __getitem__(self, name: str) -> Any:
        return self._attributes[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._attributes:
            raise AttributeError(f"the instance has no attribute `{name}`")
        return self._attributes[name]

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Instance):
            return hash(self) == hash(other) and self.type_name == other.type_name
        return isinstance(other, Detached) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[int, str]:
        return self.instance_id, self.model


@dataclass(frozen=True, slots=True)
class Object:
    """An ARM object. `zone["name"]` and `zone.name` are `zone.attributes["name"]`."""

    instance: Instance
    types: list[str]
    """The most specific first."""
    attributes: dict[str, Any]
    findings: list[ArmFinding]
    """What is missing, ambiguous or irregular."""

    # Otherwise Python would iterate by asking for the attributes 0, 1, 2.
    __iter__ = None

    def __getitem__(self, name: str) -> Any:
        return self.attributes[name]

    def __getattr__(self, name: str) -> Any:
        if name == "attributes" or name not in self.attributes:
            raise AttributeError(f"the object has no attribute `{name}`")
        return self.attributes[name]

    def __hash__(self) -> int:
        return hash(self.instance)


class Referrer(NamedTuple):
    """An instance that refers to another."""

    instance: Instance
    attribute: str
    """Its name or, where the schema has none, its position counted from 1."""


@dataclass(frozen=True, slots=True)
class Progress:
    """How far an import is: in bytes while `reading`, in instances while `storing`, or `files`."""

    phase: str
    done: int
    total: int | None


Item: TypeAlias = Instance | Object | Ref | int | str
"""An instance, its id as `12` or `"#12"` or, outside transactions, a product's id or name."""

Value: TypeAlias = (
    bool
    | int
    | float
    | str
    | Instance
    | Object
    | Ref
    | Enum
    | Typed
    | Binary
    | External
    | Derived
    | Sequence["Value"]
    | None
)
"""What can be written as an attribute."""

Path: TypeAlias = str | os.PathLike[str]
Answer: TypeAlias = dict[str, Any]


def several(items: Any) -> list[Any]:
    """Takes one thing or an iterable of them. A string is one thing."""
    if isinstance(items, str | bytes | os.PathLike | Object | Ref) or not hasattr(
        items, "__iter__"
    ):
        return [items]
    return list(items)
