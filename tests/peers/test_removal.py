"""An independent reader, steputils, judges what is left when a part has been removed."""

import json
import subprocess
from pathlib import Path

import pytest
from test_exports import BINARY, ROOT, SHARED, content

SHAPES = {"SHAPE_DEFINITION_REPRESENTATION", "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"}
GEOMETRY = {"CARTESIAN_POINT", "DIRECTION", "AXIS2_PLACEMENT_3D", "MANIFOLD_SOLID_BREP"}


def references(value):
    if isinstance(value, tuple) and value[0] == "reference":
        return {value[1]}
    if isinstance(value, (tuple, list)):
        return set().union(*map(references, value))
    return set()


def orphans(instances):
    targets = {
        key: references(list(parts.values())) for key, parts in instances.items()
    }
    assert set().union(*targets.values()) <= set(instances)
    reached, pending = (
        set(),
        [key for key, parts in instances.items() if SHAPES & set(parts)],
    )
    while pending:
        key = pending.pop()
        pending += targets[key] - reached
        reached |= targets[key]
    return {key for key, parts in instances.items() if GEOMETRY & set(parts)} - reached


def rules_broken(file):
    run = subprocess.run(
        [BINARY, "validate", file, "--format", "json"], capture_output=True, check=False
    )
    return {(it["rule"], *it["instances"]) for it in json.loads(run.stdout)["findings"]}


def sources():
    real = [Path(SHARED) / "corpus/as1-oc-214.stp"] if SHARED else []
    return [ROOT / "tests/data/cad/remove-part.stp", *real]


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.name)
def test_each_part_leaves_a_whole_file(source, tmp_path):
    before, rest = content(source.read_text(encoding="ascii")), tmp_path / "rest.stp"
    products = {key for key, parts in before.items() if "PRODUCT" in parts}
    assert len(products) >= 3
    for product in products:
        script = f"remove-part #{product}\nexport -o {rest}\n"
        subprocess.run([BINARY, "repl", source], input=script, text=True, check=True)
        after = content(rest.read_text(encoding="ascii"))
        assert products - set(after) == {product}
        assert orphans(after) <= orphans(before)
        assert rules_broken(rest) <= rules_broken(source)
