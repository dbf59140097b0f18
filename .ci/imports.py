"""Fails if a file of query/ imports from a higher layer, or if files import each other in a circle."""

import graphlib
import re
import sys
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "query/src"
LAYERS = [
    "work",
    "answers",
    "express",
    "path",
    "arm",
    "items",
    "occurrences",
    "questions",
]
USE = re.compile(r"^(pub\S* )?use (.*?);", re.MULTILINE | re.DOTALL)

Module = tuple[str, ...]


def expand(tree: str) -> list[list[str]]:
    """The paths of `a::{b, c::{d, e}}`."""
    prefix, brace, rest = tree.partition("{")
    names = re.findall(r"\w+", prefix.split(" as ")[0])
    if not brace:
        return [names] if names else []
    branches, depth = [""], 0
    for letter in rest[: rest.rindex("}")]:
        depth += (letter == "{") - (letter == "}")
        if letter == "," and depth == 0:
            branches.append("")
        else:
            branches[-1] += letter
    return [names + path for branch in branches for path in expand(branch)]


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


TEXTS = {
    module_of(file): re.sub("//.*", "", file.read_text())
    for file in SOURCE.rglob("*.rs")
}
USES = {
    module: [
        (bool(public), path)
        for public, tree in USE.findall(text)
        for path in expand(tree)
    ]
    for module, text in TEXTS.items()
}


def home(module: Module, path: list[str]) -> Module | None:
    """The file that defines what `path` names in `module`, through any re-exports."""
    if path[0] == "crate":
        module, path = (), path[1:]
    elif path[0] != "super" and (*module, path[0]) not in TEXTS:
        return None
    for name in path:
        if name == "super":
            module = module[:-1]
        elif (*module, name) in TEXTS:
            module = (*module, name)
        elif name != "self":
            imported = [other for _, other in USES[module] if other[-1] == name]
            return home(module, imported[0]) if imported else module
    return module


def imports(module: Module) -> set[Module]:
    """What it uses. Passing a name on is no use of it."""
    body = USE.sub("", TEXTS[module])
    words = set(re.findall(r"\w+", body))
    paths = [path for public, path in USES[module] if not public or path[-1] in words]
    paths += [
        path.split("::") for path in re.findall(r"(?<![\w:$])\w+(?:::\w+)+", body)
    ]
    return {
        found for path in paths if (found := home(module, path)) and found != module
    }


def main() -> None:
    graph = {module: imports(module) for module in TEXTS if module}
    for module, used in graph.items():
        for other in used:
            if LAYERS.index(other[0]) > LAYERS.index(module[0]):
                sys.exit(f"{'::'.join(module)} imports from above: {'::'.join(other)}")
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        sys.exit("these import each other: " + ", ".join(map("::".join, error.args[1])))


if __name__ == "__main__":
    main()
