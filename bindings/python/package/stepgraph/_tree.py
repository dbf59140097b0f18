"""Answers that are trees. Nothing here recurses, because they can be 100,000 levels deep."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, overload

from ._values import Answer
from .answers import Breakdown, Note

if TYPE_CHECKING:
    import typing_extensions

    Node = typing_extensions.TypeVar("Node", default=Any)
else:
    Node = TypeVar("Node")

_SHOWN_NODES = 2000
# Browsers stop nesting elements at 512 levels.
_SHOWN_LEVELS = 100
_OPEN_LEVELS = 2


class Tree(dict[str, Any], Generic[Node]):
    """An answer with `roots`, each with its `children`. It prints and draws itself."""

    if TYPE_CHECKING:
        # A TypedDict can have no methods, so these are what catches a misspelt key.
        @overload  # type: ignore[override]
        def __getitem__(self, key: Literal["roots"], /) -> list[Node]: ...
        @overload
        def __getitem__(self, key: Literal["notes"], /) -> list[Note]: ...
        @overload
        def __getitem__(self, key: Literal["breakdowns"], /) -> list[Breakdown]: ...
        def __getitem__(self, key: str, /) -> Any: ...

    def __reduce__(self) -> tuple[Any, ...]:
        nodes: Iterator[tuple[int, Any]] = self.walk()
        flat = [(level, {**node, "children": None}) for level, node in nodes]
        return _rebuilt, ({key: it for key, it in self.items() if key != "roots"}, flat)

    def walk(self, depth: int | None = None) -> Iterator[tuple[int, Node]]:
        """Each node before its children, with its level, down to level `depth`. Roots have 0."""
        pending: list[Iterator[Any]] = [iter(self["roots"])]
        while pending:
            node, level = next(pending[-1], None), len(pending) - 1
            if node is None:
                pending.pop()
                continue
            yield level, node
            if depth is None or level < depth:
                pending.append(iter(node["children"]))

    def __repr__(self) -> str:
        shown, remarks = self._excerpt()
        lines = ["  " * level + "  ".join(filter(None, _words(node))) for level, node in shown]
        return "\n".join(_printable(line) for line in lines + remarks)

    def _repr_html_(self) -> str:
        shown, remarks = self._excerpt()
        parts = ['<div class="stepgraph-tree" style="line-height:1.6;text-align:left">']
        following = [level for level, _ in shown[1:]] + [0]
        for (level, node), next_level in zip(shown, following, strict=False):
            label, name, more = (escape(_printable(word)) for word in _words(node))
            text = f'<b>{label}</b> {name} <span style="opacity:.65">{more}</span>'
            indent = "1.4em" if level else "0"
            if next_level > level:
                parts.append(
                    f'<details style="margin-left:{indent}"{" open" * (level < _OPEN_LEVELS)}>'
                    f'<summary style="display:list-item;cursor:pointer">{text}</summary>'
                )
            else:
                parts.append(f'<div style="margin-left:{indent};padding-left:1.1em">{text}</div>')
                parts.append("</details>" * (level - next_level))
        parts.extend(f"<div><i>{escape(remark)}</i></div>" for remark in remarks)
        # Jupyter would set the text between two dollar signs as mathematics.
        return "".join(parts).replace("$", "<span>$</span>") + "</div>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _excerpt(self) -> tuple[list[tuple[int, Answer]], list[str]]:
        shown: list[tuple[int, Any]] = list(islice(self.walk(_SHOWN_LEVELS), _SHOWN_NODES))
        hidden = sum(1 for _ in self.walk()) - len(shown)
        if hidden:
            return shown, [f"... and {hidden:,} more nodes"]
        return shown, [] if shown else ["(empty)"]


def _rebuilt(answer: Answer, nodes: list[tuple[int, Answer]]) -> Tree[Any]:
    siblings: list[list[Answer]] = [[]]
    for level, node in nodes:
        siblings[level].append(node)
        node["children"] = []
        siblings[level + 1 :] = [node["children"]]
    return Tree({"roots": siblings[0], **answer})


def _words(node: Answer) -> tuple[str, str, str]:
    """A node's id, its name, and the rest."""
    more = [node.get("designator", "")]
    if node.get("quantity", 1) != 1 or "unit" in node:
        more.append(f"x{node['quantity']} {node.get('unit', '')}".rstrip())
    if node.get("connectors"):
        names = (found["name"] or found["occurrence"] for found in node["connectors"])
        more.append(f"[{', '.join(names)}]")
    more.extend(f"({flag})" for flag in ("cycle", "truncated") if node.get(flag))
    label = node["id"] or node["instance"]
    return label, "" if node["name"] == label else node["name"], " ".join(filter(None, more))


def _printable(text: str) -> str:
    """Keeps a file's control characters from reaching a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
