"""The TypedDicts against real answers and mypy; measures as numbers; pickles."""

import copy
import json
import math
import pickle
import types
import typing
import warnings
from pathlib import Path
from typing import Any

import pytest
from mypy import api as mypy
from support import AIRCRAFT, REPOSITORY

import stepgraph
from stepgraph import Database, Typed, answers

CLAMP = REPOSITORY / "examples/clamp.stp"


def fits(value: Any, annotation: Any) -> bool:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return any(fits(value, choice) for choice in arguments)
    if origin is typing.Literal:
        return value in arguments
    if origin is list:
        return isinstance(value, list) and all(fits(it, arguments[0]) for it in value)
    if origin is dict:
        return isinstance(value, dict) and all(fits(it, arguments[1]) for it in value.values())
    if origin is stepgraph.Tree:
        return fits(value, answers.Zones if "breakdowns" in value else answers.Tree)
    if hasattr(annotation, "__required_keys__"):
        keys = typing.get_type_hints(annotation, vars(answers))
        if not isinstance(value, dict):
            return False
        assert annotation.__required_keys__ <= value.keys() <= keys.keys(), annotation
        assert not [key for key, it in value.items() if not fits(it, keys[key])], annotation
        return True
    return annotation is Any or isinstance(
        value, int | float if annotation is float else annotation
    )


@pytest.mark.parametrize(("file", "item"), [(AIRCRAFT, "FUEL-PUMP"), (CLAMP, "CLAMP")])
def test_the_answers_have_the_keys_and_types_that_are_declared(file: Path, item: str) -> None:
    questions = vars(stepgraph._questions.Questions)
    subjects = {"zone": "Z-500", "describe": "product", "search": "a"}
    options: dict[str, dict[str, bool]] = {"tree": {"placements": True}, "bom": {"indented": True}}
    checked = 0
    with stepgraph.open(file) as db, warnings.catch_warnings():
        warnings.simplefilter("ignore", stepgraph.DataWarning)
        for name in (it for it in questions if not it.startswith("_") and it != "ask"):
            method = questions[name]
            is_needed = method.__code__.co_argcount - len(method.__defaults__ or ()) > 1
            subject = [subjects.get(name, item)] if is_needed or name in subjects else []
            if (name, file) != ("zone", CLAMP):
                answer = getattr(db, name)(*subject, **options.get(name, {}))
                assert fits(answer, typing.get_type_hints(method)["return"]), name
                checked += 1
        assert fits(db.history(), answers.History)
        assert fits(db.preview_part_removal(item), answers.Removal)
        assert fits(db.diff(stepgraph.open(AIRCRAFT)), answers.Diff)
    assert checked > 20


def test_mypy_catches_a_misspelt_key(tmp_path: Path) -> None:
    script = tmp_path / "script.py"
    script.write_text(
        "import stepgraph\n"
        "db = stepgraph.open('a.stp')\n"
        "total: float = db.bom()['items'][0]['quantity']\n"
        "db.bom()['items'][0]['quantitty']\n"
        "db.tree()['roots'][0]['children'][0]['nmae']\n"
        "db.tree()['root']\n"
    )
    report = mypy.run([str(script), "--cache-dir", str(tmp_path)])[0]
    faulty = {line.split(":")[1] for line in report.splitlines() if ": error:" in line}
    assert faulty == {"4", "5", "6"}, report


def test_a_measure_is_a_number_that_keeps_its_type() -> None:
    with stepgraph.open(CLAMP) as db:
        size = db.find(72).value_component
        assert (size + 1, 2 * size, size < 7, math.sqrt(size + 3), sum([size])) == (
            7,
            12,
            True,
            3,
            6,
        )
        assert (float(size), f"{size:.1f}", json.dumps(size), size) == (6.0, "6.0", "6.0", 6)
        assert size == Typed("LENGTH_MEASURE", 6.0) != Typed("MASS_MEASURE", 6.0)
        with db.write() as tx:
            tx.set(76, "value_component", size)
            tx.set(75, "value_component", Typed("COUNT_MEASURE", 3))
        assert repr(db.find(76).value_component) == "Typed(name='LENGTH_MEASURE', value=6.0)"
        assert db.find(75).value_component.name == "COUNT_MEASURE"
    with pytest.raises(TypeError, match="no number"):
        float(Typed("LABEL", "6"))


def test_results_can_be_pickled(db: Database, deep: Database) -> None:
    def again(value: Any) -> Any:
        return pickle.loads(pickle.dumps(value))

    results = [db.query("product"), db.objects("In_zone"), db.bom(), db.tree(), db.zones()]
    results += [db.query("measure_with_unit.value_component"), db.find("SPAR").referrers()]
    for result in results:
        assert result
        assert again(result) == result
    spar = db.find("SPAR")
    copied = again(spar)
    assert (copied.name, copied["frame_of_reference"]) == ("Main spar", [stepgraph.Ref(2)])
    assert (db.find(copied), {spar: 1}[copied], copy.deepcopy(spar)) == (spar, 1, spar)
    with pytest.raises(stepgraph.InvalidError, match="model `aircraft`"):
        deep.find(copied)
    assert [level for level, _ in again(deep.tree()).walk()] == list(range(100_000))
