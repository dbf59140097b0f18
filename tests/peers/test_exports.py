"""An independent reader, steputils, finds the same content in an export as in its source."""

import os
import subprocess
from pathlib import Path

import pytest
from steputils import p21

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("STEPGRAPH_BINARY", ROOT / "target/debug/stepgraph")
SHARED = os.environ.get("STEPGRAPH_SHARED")
# steputils reads under 1 MB a second, so the largest files wait for STEPGRAPH_TEST_ALL.
LARGEST = float("inf") if os.environ.get("STEPGRAPH_TEST_ALL") else 200_000


def sources():
    yield ROOT / "examples/aircraft.stp"
    if SHARED:
        corpus = Path(SHARED) / "corpus"
        rows = (corpus / "expected.tsv").read_text(encoding="utf-8").splitlines()[1:]
        paths = (corpus / row.split("\t")[0] for row in rows)
        yield from (path for path in paths if path.stat().st_size <= LARGEST)


def plain(value):
    if isinstance(value, p21.TypedParameter):
        return (value.type_name, plain(value.param))
    if isinstance(value, (tuple, list)):
        return [plain(member) for member in value]
    if type(value) is str and (not value.isascii() or "\\" in value):
        # steputils neither detects code pages nor decodes every escape.
        return "text beyond ASCII"
    return (type(value).__name__, value)


def content(text):
    found = {}
    for section in p21.loads(text).data:
        for name, instance in section.instances.items():
            parts = getattr(instance, "entities", None) or [instance.entity]
            found[name] = {part.name: plain(part.params) for part in parts}
    return found


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.name)
def test_steputils_reads_the_same_from_the_export(source, tmp_path):
    try:
        original = content(source.read_text(encoding="latin-1"))
    except Exception as error:  # noqa: BLE001 - steputils has no one type for its failures
        pytest.skip(f"steputils cannot read the source: {error}")
    export = tmp_path / "export.stp"
    subprocess.run([BINARY, "export", source, "-o", export], check=True)
    assert original
    assert content(export.read_text(encoding="ascii")) == original
