"""Each question once, with answers read off the aircraft's file, and trees as pictures."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ids, part, part21, usage

import stepgraph
from stepgraph import Database, Tree


def test_assemblies(db: Database) -> None:
    bom = {item["id"]: item["quantity"] for item in db.bom()["items"]}
    assert (bom["RIB"], bom["BOLT-M8"], bom["FUEL-PUMP"]) == (18, 8, 2)
    assert ids(db.where_used("PITOT")["assemblies"]) == ["AIRCRAFT", "WING", "WING-LH"]
    assert ids(node for _, node in db.tree("WING", depth=1).walk()) == [
        "WING",
        "WING-LH",
        "WING-RH",
    ]
    assert db.properties("SPAR")["properties"][0]["values"][0]["value"] == 14.2
    assert db.item(135) == {"instance": "#135", "id": "SPAR", "name": "Main spar"}
    around = db.neighbourhood("SPAR", depth=1)["nodes"]
    assert {node["instance"] for node in around} == {"#133", "#2", "#134", "#1400"}
    with pytest.raises(stepgraph.LimitError):
        db.tree(limit=3)
    with pytest.raises(stepgraph.InvalidError, match="-1"):
        db.tree(depth=-1)


def test_zones(db: Database) -> None:
    assert ids(db.zones()["roots"]) == ["Z-000"]
    assert ids(db.zone("Z-500")["items"]) == ["FUEL-TANK", "NAV-LIGHT", "PITOT", "SPAR"]
    assert ids(db.zone("Z-500", direct=True)["items"]) == ["SPAR"]
    assert "FUEL-PUMP" in ids(db.zone("Z-510", parts=True)["items"])
    assert ids(db.zones_of("PITOT")["zones"]) == ["Z-000", "Z-500", "Z-520"]


def test_interfaces(db: Database) -> None:
    _, pump = db.connectors("FUEL-TANK")["roots"][0]["children"]
    assert [db.item(str(it["connector"]))["id"] for it in pump["connectors"]] == ["CN-PUMP-PWR"]
    [net] = db.nets("FUEL-TANK")["nets"]
    ends = ids(db.item(port["connector"]) for port in net["ports"])
    assert ends == ["CN-PUMP-PWR", "CN-TANK-PWR"]
    [port] = db.connected("BATTERY")["ports"]
    assert "CN-PDU-IN" in ids(db.item(it["port"]["connector"]) for it in port["reaches"])
    assert ids(db.definition_connections()["connections"]) == ["DC-1"]
    [specification] = db.conformance()["specifications"]
    assert (specification["id"], len(specification["components"])) == ("ICD-24V", 3)


def test_lifecycle_requirements_and_software(db: Database) -> None:
    made = {it["id"]: it["status"] for it in db.trace("FUEL-PUMP")["realized"]}
    assert made == {"SN-0101": "traced", "SN-0102": "conflict"}
    [gap] = db.requirements("REQ-GAP")["allocations"]
    assert gap["distance"] == {"value": 12.5, "unit": "mm"}
    assert ids(db.software()["software"]) == ["SW-AUTOPILOT", "SW-POWER"]
    assert ids(db.impact("FIREWALL")["zones"]) == ["Z-000", "Z-400"]


def test_validation(db: Database) -> None:
    assert db.validate(only="structure")["findings"] == []
    with db.write() as tx:
        tx.set(133, "name", None)
        tx.set(130, "name", None)
    findings = db.validate(only=["structure"])["findings"]
    assert [(it["severity"], it["instances"]) for it in findings] == [
        ("error", ["#130"]),
        ("error", ["#133"]),
    ]
    assert len(db.validate(only="structure", findings_per_rule=1)["findings"]) == 1
    assert db.validate(only="structure", skip=findings[0]["rule"])["findings"] == []


def test_a_cycle_is_a_warning(tmp_path: Path) -> None:
    data = part(10, "A") + part(20, "B") + usage(31, 10, 20) + usage(32, 20, 10)
    db = stepgraph.open(part21(tmp_path / "cycle.stp", data))
    with pytest.warns(stepgraph.DataWarning):
        tree = db.tree("A")
    assert tree["notes"][0]["kind"] == "cycle"
    assert str(tree) == "A\n  B\n    A  (cycle)"


def picture(tree: Tree) -> ElementTree.Element:
    """The HTML, read strictly, so that an element left open is an error."""
    return ElementTree.fromstring(tree._repr_html_().replace(" open>", ">"))


def test_the_picture_nests_as_the_tree_does(db: Database) -> None:
    tree = db.tree("WING")
    drawn = picture(tree)
    assert [it.text for it in drawn.iter("b")] == [node["id"] for _, node in tree.walk()]
    panels = drawn.findall("details/details/summary/b")
    assert [it.text for it in panels] == ["WING-LH", "WING-RH"]
    assert "RIB1 x9" in "".join(drawn.itertext())


def test_users_text_arrives_whole_and_is_drawn_as_text(db: Database) -> None:
    name = '<script>alert("&")</script> $x$ \\ ,]} \x1b[2J\n😀'
    with db.write() as tx:
        tx.set(133, "name", name)
    tree = db.tree("SPAR")
    assert tree["roots"][0]["name"] == name
    drawn = picture(tree)
    assert drawn.find(".//script") is None
    assert '<script>alert("&")</script> $x$' in "".join(drawn.itertext())
    assert repr(tree).isprintable()


def test_a_tree_of_100_000_levels(deep: Database) -> None:
    tree = deep.tree()
    level, leaf = list(tree.walk())[-1]
    assert (level, leaf["id"]) == (99_999, "P100000")
    assert len(list(picture(tree).iter("b"))) == 101
    assert repr(tree).endswith("99,899 more nodes")


def test_a_question_is_asked_by_name_or_by_its_method(db: stepgraph.Database) -> None:
    assert db.ask("zone", "Z-500", direct=True) == db.zone("Z-500", direct=True)
    assert db.show("SPAR")["attributes"]["name"] == "Main spar"
    described = db.describe("In_zone")["arm_type"]
    assert described
    assert described["name"] == "In_zone"
    with pytest.raises(stepgraph.InvalidError, match="has no option `deep`"):
        db.ask("tree", deep=1)


def test_errors_name_arguments_and_not_flags(db: stepgraph.Database) -> None:
    with pytest.raises(stepgraph.LimitError, match=r"depth=") as too_large:
        db.tree(limit=3)
    with pytest.raises(stepgraph.NotFoundError, match=r"schema=") as unknown:
        db.query("widget.name")
    assert "--" not in str(too_large.value) + str(unknown.value)
