"""The STEP values that Python has no type for, and other plain data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from ._native import Instance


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


@dataclass(frozen=True, slots=True)
class Typed:
    """`LENGTH_MEASURE(2.5)` is `Typed("LENGTH_MEASURE", 2.5)`."""

    name: str
    value: Any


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


@dataclass(frozen=True, slots=True)
class Object:
    """An ARM object. `zone["name"]` and `zone.name` are `zone.attributes["name"]`."""

    instance: Instance
    types: list[str]
    """The most specific first."""
    attributes: dict[str, Any]
    findings: list[dict[str, Any]]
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
    """How far an import is: in bytes while `reading`, then in instances while `storing`."""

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
    if isinstance(items, str | bytes | os.PathLike | Object) or not hasattr(items, "__iter__"):
        return [items]
    return list(items)
