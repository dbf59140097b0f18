"""An independent reader, steputils, finds the same content in an export as in its source."""

import csv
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
    """Each file with its number of instances, as other readers found it."""
    if not SHARED:
        return []
    corpus = Path(SHARED) / "corpus"
    with open(corpus / "expected.tsv", encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        pytest.param(corpus / row["file"], int(row["instances"]), id=row["file"])
        for row in rows
        if int(row["bytes"]) <= LARGEST
    ]


def plain(value):
    if isinstance(value, p21.TypedParameter):
        return (value.type_name, plain(value.param))
    if isinstance(value, (tuple, list)):
        return [plain(member) for member in value]
    if isinstance(value, p21.Reference):
        return ("reference", int(value[1:]))
    if type(value) is str and (not value.isascii() or "\\" in value):
        # steputils neither detects code pages nor decodes every escape.
        return "text beyond ASCII"
    return (type(value).__name__, value)


def content(text):
    found = {}
    for section in p21.loads(text).data:
        for name, instance in section.instances.items():
            parts = getattr(instance, "entities", None) or [instance.entity]
            found[int(name[1:])] = {part.name: plain(part.params) for part in parts}
    return found


def exported(source):
    command = [BINARY, "export", source, "-o", "-"]
    return subprocess.check_output(command).decode("ascii")


def test_the_aircraft_reads_the_same_from_its_export():
    source = ROOT / "examples/aircraft.stp"
    original = content(source.read_text(encoding="utf-8"))
    assert original
    assert content(exported(source)) == original


@pytest.mark.parametrize(("source", "instances"), sources())
def test_a_real_file_reads_the_same_from_its_export(source, instances):
    text = source.read_text(encoding="latin-1")
    if text.startswith("<<<<<<<") or "\nDATA(" in text.replace(" ", ""):
        pytest.skip("steputils reads neither merge conflicts nor named sections")
    found = content(exported(source))
    assert len(found) == instances
    # steputils refuses raw bytes in a source, though not their escapes in the export.
    if text.isascii():
        assert found == content(text)
