from pathlib import Path
from typing import Any

import pytest
from support import AIRCRAFT, part, part21, usage

import stepgraph
from stepgraph import Database, Record, Ref


def test_a_commit_shows_in_the_database_but_not_in_earlier_reads(db: Database) -> None:
    model, spar = db.model(), db.find("SPAR")
    with db.write() as tx:
        tx.set(spar, "name", "Front spar")
        assert (tx.model().find(spar).name, db.find(spar).name) == ("Front spar", "Main spar")
    assert db.find(spar).name == "Front spar"
    assert model.find(spar).name == spar.name == "Main spar"
    assert [it["instance"] for it in model.diff(db)["changed"]] == ["#133"]
    with pytest.raises(stepgraph.ClosedError, match="transaction has ended"):
        tx.set(spar, "name", "Too late")


def test_an_exception_or_a_rollback_undoes(db: Database) -> None:
    def fail() -> None:
        with db.write() as tx:
            tx.set(133, "name", "Lost")
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    with db.write() as tx:
        tx.set(133, "name", "Lost")
        tx.rollback()
    assert db.find(133).name == "Main spar"


def test_a_validated_commit_refuses_new_errors(db: Database) -> None:
    with pytest.raises(stepgraph.InvalidError, match="#133"), db.write(validate=True) as tx:
        tx.set(133, "name", None)
    assert db.find(133).name == "Main spar"


def test_instances_are_inserted_updated_and_deleted() -> None:
    db = stepgraph.in_memory()
    with db.write() as tx:
        tx.create_model("rig", "AUTOMOTIVE_DESIGN")
        context = tx.insert("APPLICATION_CONTEXT('a')")
        user = tx.insert(Record("product_context", ("", context, "mechanical")))
        other = tx.insert("APPLICATION_CONTEXT('c')")
        tx.update(context, Record("application_context", ["b"]))
    assert db.find(user).frame_of_reference.application == "b"
    with db.write() as tx:
        with pytest.raises(stepgraph.ReferencedError) as refused:
            tx.delete(context)
        assert refused.value.instances == [str(user)]
        assert set(tx.delete(context, cascade=True)) == {context, user}
        assert tx.delete([other]) == [other]
    assert db.instances() == []


def test_bad_values_are_refused_and_change_nothing(db: Database) -> None:
    endless: list[Any] = []
    endless.append(endless)
    foreign = stepgraph.open(AIRCRAFT).find(2)
    cases: list[tuple[Any, type[Exception]]] = [
        (endless, stepgraph.LimitError),
        (2**63, OverflowError),
        ("\ud800", UnicodeError),
        (b"bytes", TypeError),
        ({1: 2}, TypeError),
        (stepgraph.Enum("two words"), stepgraph.InvalidError),
        (Ref(99_999), stepgraph.Error),
        ([foreign], stepgraph.InvalidError),
    ]
    with db.write() as tx:
        for value, error in cases:
            with pytest.raises(error):
                tx.set(133, "name", value)
        with pytest.raises(TypeError, match="a list of values"):
            tx.insert(Record("application_context", "a"))
    assert db.find(133).name == "Main spar"


def test_several_models_have_to_be_named(db: Database) -> None:
    spar = db.find(133)
    with db.write() as tx:
        tx.set(spar, "name", "First")
        tx.import_file(AIRCRAFT, model="second")
        with pytest.raises(stepgraph.AmbiguousError, match="aircraft, second"):
            tx.set(133, "name", "Which?")
        with pytest.raises(stepgraph.InvalidError, match="not of `second`"):
            tx.set(spar, "name", "Second", model="second")
        tx.set(133, "name", "Second", model="second")
    with pytest.raises(stepgraph.AmbiguousError):
        db.query("product")
    assert [db.model(it["name"]).find(133).name for it in db.models()] == ["First", "Second"]
    with pytest.raises(stepgraph.AlreadyExistsError):
        db.import_file(AIRCRAFT)
    db.import_file(AIRCRAFT, replace=True)
    with db.write() as tx:
        tx.drop_model("second")
    assert (db.model().name, db.find(133).name) == ("aircraft", "Main spar")


def test_an_import_follows_references(tmp_path: Path) -> None:
    def reference(at: int, file: str, view: int) -> str:
        return (
            f"#{at}=DOCUMENT_FILE('{file}','',$,#90,'',$);"
            f"#{at + 1}=APPLIED_DOCUMENT_REFERENCE(#{at},'',(#{view}));"
        )

    part21(tmp_path / "axle.stp", part(10, "AXLE") + part(20, "PIN") + usage(30, 10, 20))
    cart = part(10, "CART") + part(20, "AXLE") + part(30, "BOX") + "#90=DOCUMENT_TYPE('');"
    cart += usage(40, 10, 20) + usage(41, 10, 30)
    cart += reference(50, "axle.stp", 22) + reference(60, "box.stp", 32)
    with pytest.warns(stepgraph.DataWarning, match="box.stp"):
        db = stepgraph.open(part21(tmp_path / "cart.stp", cart), follow=True)
    with pytest.warns(stepgraph.DataWarning, match="box.stp"):
        assert [node["id"] for _, node in db.tree().walk()] == ["CART", "AXLE", "PIN", "BOX"]


def test_arm_objects_are_read_and_written(db: Database) -> None:
    before = db.model()
    assert len(db.objects("In_zone")) == AIRCRAFT.read_text().count("=IN_ZONE(")
    spar = db.find_object("In_zone", 588)
    assert (spar.zone, spar["located_item"], spar.findings) == (db.find(530), db.find(135), [])
    assert not hasattr(spar, "colour")

    with db.write() as tx:
        attributes = {"id": "IZ-R", "name": "Ribs", "zone": spar.zone, "located_item": Ref(132)}
        ribs = tx.create_object("In_zone", attributes)
        tx.update_object("In_zone", ribs, {"name": "Left ribs"})
    assert [it["id"] for it in db.zones_of("RIB", direct=True)["zones"]] == ["Z-500"]
    written = db.find_object("In_zone", ribs)
    assert (written.name, written.types[0]) == ("Left ribs", "In_zone")
    with db.write() as tx:
        assert ribs in tx.remove_objects(written)
    assert not any(before.diff(db).values())


def test_a_mapping_file_adds_a_type(db: Database, tmp_path: Path) -> None:
    mapping = tmp_path / "tools.map"
    mapping.write_text(
        "module 9001 Tools\n"
        "entity Tool subtype of Product\n"
        "map 5.1.1 Tool\n"
        "    product {product <- product_related_product_category.products\n"
        "    product_related_product_category <= product_category product_category.name='tool'}\n"
    )
    with db.write(mappings=mapping) as tx:
        tx.create_object("Tool", {"id": "JIG", "name": "Wing jig"})
    assert [tool.id for tool in db.model().with_mappings(mapping).objects("Tool")] == ["JIG"]
    with pytest.raises(stepgraph.NotFoundError):
        db.objects("Tool")


def test_a_commit_is_read_again_undone_and_redone(db: Database) -> None:
    with db.write(message="Renamed") as tx:
        tx.set(133, "name", "Front spar")
    assert [it["message"] for it in db.history()["commits"]] == [None, "Renamed"]
    assert db.model(at=1).find("SPAR").name == "Main spar"
    assert (db.undo(), db.find("SPAR").name) == (1, "Main spar")
    assert (db.redo(), db.find("SPAR").name) == (2, "Front spar")
    db.set_history_limit(1)
    with pytest.raises(stepgraph.NotFoundError, match="nothing to undo"):
        db.undo()


def test_a_part_goes_with_its_dependents_only_on_request(db: Database) -> None:
    assert db.preview_cascade("RIB")["changed"] == ["#1400"]
    preview = db.preview_part_removal("FUEL-TANK")
    with db.write() as tx:
        with pytest.raises(stepgraph.ReferencedError, match="In_zone"):
            tx.remove_part("FUEL-TANK")
        assert tx.remove_part("FUEL-TANK", with_dependents=True) == preview
    assert preview["kinds"]["IN_ZONE"] == 2
