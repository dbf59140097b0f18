"""Expected values are read off the files."""

import pickle
import re
from pathlib import Path

import pytest
from support import AIRCRAFT, part21

import stepgraph
from stepgraph import Binary, Database, Derived, Enum, External, Record, Ref, Typed


def test_the_package_under_test_is_an_installed_one() -> None:
    package = Path(stepgraph.__file__).parent
    assert "site-packages" in package.parts
    assert (package / "py.typed").exists()
    assert (package / "_native.pyi").exists()


def test_a_query_gives_what_the_file_has(db: Database) -> None:
    text = AIRCRAFT.read_text()
    written = re.findall(r"^#(\d+)=PRODUCT\('([^']*)'", text, re.MULTILINE)
    found = [(str(it.instance_id), it.id) for it in db.query("product")]
    assert [pair for pair in found if pair in written] == written
    assert db.type_counts()["PRODUCT"] == len(written)
    assert db.count("product") == len(found)
    assert db.explain("product")[-1]["count"] == len(found)
    assert db.instances("product") == db.query("product")
    assert len(db.instances()) == db.models()[0]["instances"] == text.count("\n#")


def test_a_query_starts_at_one_item_or_several(db: Database) -> None:
    for start in (133, "#133", "SPAR", Ref(133), db.find(133), [133], iter([133])):
        assert db.query("product.name", start) == ["Main spar"]
    assert db.query("product.id", ["SPAR", "RIB"]) == ["RIB", "SPAR"]
    assert db.query("product.id", []) == []
    assert db.query("product.id", limit=0) == []


def test_attributes_by_name(db: Database) -> None:
    spar = db.find("SPAR")
    assert spar.name == spar["NAME"] == spar["product.name"] == "Main spar"
    assert spar.attributes()["frame_of_reference"] == [db.find(2)]
    assert (str(spar), spar.is_a("product"), spar.is_a("group")) == ("#133", True, False)
    assert {"frame_of_reference", "referrers"} <= set(dir(spar))
    assert len({spar, db.find(133), db.find(134)}) == 2
    with pytest.raises(AttributeError, match="`name`"):
        _ = spar.nmae
    with pytest.raises(stepgraph.NotFoundError):
        spar["nmae"]


def test_complex_instances_and_derived_attributes(db: Database) -> None:
    unit = db.find(18)
    assert unit.type_name == "LENGTH_UNIT+NAMED_UNIT+SI_UNIT"
    assert unit.records()[1:] == [
        Record("NAMED_UNIT", [Derived()]),
        Record("SI_UNIT", [Enum("MILLI"), Enum("METRE")]),
    ]
    assert db.find(558).id == "IZ-1"


def test_referrers_name_their_attribute(db: Database) -> None:
    assert db.find("SPAR").referrers() == [
        (db.find(134), "of_product"),
        (db.find(1400), "products"),
    ]


def test_every_kind_of_value_is_read_and_written(tmp_path: Path) -> None:
    data = r"""#9=ODD($,*,-7,2.5,'it''s \X\E4',.T.,.F.,.U.,"0FF",#1,((1),()),SIZE(3.),@9);
               #10=PRODUCT_DEFINITION_FORMATION('A',$,#77);"""
    with pytest.warns(stepgraph.DataWarning) as warned:
        db = stepgraph.open(part21(tmp_path / "odd.stp", data))
    assert any("#77" in str(warning.message) for warning in warned)
    assert {warning.filename for warning in warned} == {__file__}
    assert db.find(10).of_product == Ref(77)

    plain = [None, Derived(), -7, 2.5, "it's ä", True, False, Enum("U"), Binary("0FF")]
    expected = [Record("ODD", [*plain, db.find(1), [[1], []], Typed("SIZE", 3.0), External("@9")])]
    with db.write() as tx:
        copy = tx.insert(expected)
    for instance in (9, copy):
        assert repr(db.find(instance).records()) == repr(expected)


def test_a_code_page_and_a_long_form(tmp_path: Path) -> None:
    file = part21(tmp_path / "gear.stp", "#9=GEAR('Вал',12);", "cp1251")
    schema = tmp_path / "gears.exp"
    schema.write_text(
        """SCHEMA gears;
        ENTITY gear; label : STRING; teeth : INTEGER; END_ENTITY;
        END_SCHEMA;"""
    )
    with pytest.warns(stepgraph.DataWarning):
        db = stepgraph.open(file, schema=schema, encoding="windows-1251")
    assert db.find(9).attributes() == {"label": "Вал", "teeth": 12}
    with pytest.warns(stepgraph.DataWarning, match="GEAR"):
        db = stepgraph.open(file, encoding="windows-1251")
    assert db.model().with_schema(schema).find(9).teeth == 12


def test_errors_say_what_and_where(db: Database, tmp_path: Path) -> None:
    with pytest.raises(stepgraph.ParseError) as raised:
        stepgraph.open(part21(tmp_path / "bad.stp", "#9=PRODUCT('a',,);"))
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy), copy.line) == (stepgraph.ParseError, str(raised.value), 5)
    with pytest.raises(stepgraph.NotFoundError) as missing:
        db.find("SPARR")
    assert "SPAR" in str(missing.value.help)
    with pytest.raises(stepgraph.NotFoundError, match="nowhere"):
        stepgraph.open(tmp_path / "nowhere")
    with pytest.raises(stepgraph.NotADatabaseError):
        stepgraph.open(tmp_path)
    with pytest.raises(stepgraph.InvalidError, match="for a file"):
        stepgraph.open(tmp_path, encoding="gbk")
    (tmp_path / "page.stp").write_text("<?xml version='1.0'?><a/>")
    with pytest.raises(stepgraph.NotPart21Error):
        stepgraph.open(tmp_path / "page.stp")
    with pytest.raises(stepgraph.ParseError):
        db.query("product <-")
    for wrong in (1.5, True, None):
        with pytest.raises(TypeError, match="expected an instance"):
            db.find(wrong)  # type: ignore[arg-type]
    with pytest.raises(TypeError, match="not bytes"):
        db.query("product", b"#1")


def test_export(db: Database, tmp_path: Path) -> None:
    file = tmp_path / "out.stp"
    assert db.export(file) == len(db.instances())
    assert not any(db.diff(stepgraph.open(file)).values())
    db.export(file, "FUEL-TANK")
    assert len(list(stepgraph.open(file).tree().walk())) == 3
    with pytest.raises(stepgraph.InvalidError, match="no items"):
        db.export(file, [])
