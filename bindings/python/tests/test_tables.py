"""Arrow tables as pyarrow, pandas, Polars and DuckDB see them, and questions to all models."""

import pickle
import shutil
from pathlib import Path

import duckdb
import openpyxl
import pandas
import polars
import pyarrow
import pytest
from support import AIRCRAFT, REPOSITORY, chain, ids, part21

import stepgraph
from stepgraph import Database

CLAMP = REPOSITORY / "examples/clamp.stp"


def test_each_library_takes_a_table_as_it_is(db: Database) -> None:
    bom = db.table("bom", "FUEL-TANK")
    expected = [("FUEL-PUMP", 1.0, "#123"), ("TANK-SHELL", 1.0, "#120")]
    columns = ["id", "quantity", "instance"]
    arrow = pyarrow.table(bom).select(columns)
    assert sorted(tuple(row.values()) for row in arrow.to_pylist()) == expected
    assert arrow.schema.types == [pyarrow.string(), pyarrow.float64(), pyarrow.string()]
    frame = pandas.DataFrame.from_arrow(bom)[columns]
    assert sorted(frame.itertuples(index=False, name=None)) == expected
    assert sorted(polars.DataFrame(bom).select(columns).rows()) == expected
    assert (
        duckdb.execute("SELECT id, quantity, instance FROM bom ORDER BY 1").fetchall() == expected
    )
    assert (len(bom), bom.column_names[:3]) == (2, ["id", "name", "quantity"])


def test_selected_columns_have_the_types_of_their_values(db: Database) -> None:
    versions = "<- Product_version.of_product Product_version.id"
    table = db.table("query", "Software", select={"id": "id", "v": versions}, order_by="id:desc")
    assert pyarrow.table(table).to_pydict() == {
        "id": ["SW-POWER", "SW-AUTOPILOT"],
        "v": [["1.4"], ["2.1", "2.2"]],
    }
    one = db.table("query", "product", start=db.find("SPAR"), select=["name", "description"])
    assert pyarrow.table(one).to_pylist() == [{"name": "Main spar", "description": None}]
    with stepgraph.open(CLAMP) as clamp:
        sizes = clamp.table("query", "length_measure_with_unit", select="value_component")
    assert polars.DataFrame(sizes)["value_component"].to_list()[:2] == [0.0, 0.1]


def test_several_tables_are_sections_of_one(db: Database, tmp_path: Path) -> None:
    trace = db.table("trace", "FUEL-PUMP")
    rows = pyarrow.table(trace).to_pylist()
    made = {row["id"]: row["status"] for row in rows if row["section"] == "realized connectors"}
    assert made == {"SN-0101": "traced", "SN-0102": "conflict"}
    alone = trace.section("realized connectors")
    assert (len(alone), "section" in alone.column_names) == (2, False)
    with pytest.raises(stepgraph.NotFoundError, match="it has realized connectors"):
        trace.section("made")
    assert pyarrow.table(pickle.loads(pickle.dumps(trace))).to_pylist() == rows
    trace.save(tmp_path / "trace.parquet")
    assert polars.read_parquet(tmp_path / "trace.parquet").to_dicts() == rows
    trace.save(tmp_path / "trace.xlsx")
    assert openpyxl.load_workbook(tmp_path / "trace.xlsx").sheetnames[0] == "Realized connectors"


def test_a_long_table_comes_in_batches(deep: Database) -> None:
    batches = list(pyarrow.RecordBatchReader.from_stream(deep.table("tree")))
    assert len(batches) > 1
    assert pyarrow.Table.from_batches(batches)["depth"].to_pylist() == list(range(100_000))


def test_a_comparison_is_a_table_too(db: Database) -> None:
    before = db.model()
    with db.write() as tx:
        tx.set(133, "name", "Front spar")
    [row] = pyarrow.table(before.table("diff", db).section("changed")).to_pylist()
    assert (row["instance"], row["old"], row["new"]) == ("#133", "Main spar", "Front spar")


def test_a_folder_is_imported_updated_and_asked_as_a_whole(tmp_path: Path) -> None:
    folder = tmp_path / "cad"
    (folder / "sub").mkdir(parents=True)
    shutil.copy(AIRCRAFT, folder)
    part21(folder / "sub/chain.stp", chain(3))
    (folder / "bad.stp").write_text("no")
    db = stepgraph.in_memory()
    with pytest.raises(stepgraph.NotPart21Error, match="keep_going=True"):
        db.import_all(folder)
    steps: list[stepgraph.Progress] = []
    with pytest.warns(stepgraph.DataWarning, match="bad.stp"):
        report = db.import_all(folder, keep_going=True, progress=steps.append)
    assert [model["name"] for model in report["models"]] == ["aircraft", "sub/chain"]
    assert [Path(it["file"]).name for it in report["failed"]] == ["bad.stp"]
    assert steps[-1] == stepgraph.Progress("files", 3, 3)
    (folder / "bad.stp").unlink()
    assert db.import_all(folder, update=True)["unchanged"] == ["aircraft", "sub/chain"]

    with pytest.warns(stepgraph.DataWarning, match="text in aircraft"):
        found = db.search("p2")["matches"]
    assert [(it["model"], it["id"]) for it in found] == [("sub/chain", "P2")]
    assert ids(db.model("aircraft").search("BOOST")["matches"]) == ["FUEL-PUMP"]
    [users] = db.ask_all("where_used", "P3")["models"]
    assert (users["model"], ids(users["assemblies"])) == ("sub/chain", ["P1", "P2"])
    table = pyarrow.table(db.table("where-used", "P2", all_models=True))
    assert table.select(["model", "id", "level"]).to_pylist() == [
        {"model": "sub/chain", "id": "P1", "level": 1}
    ]
    with pytest.warns(stepgraph.DataWarning, match="no model has"):
        assert pyarrow.table(db.table("where_used", "P9", all_models=True)).schema == table.schema
    assert len(db.table("find", "boost")) == 1
    assert db.export_parquet(tmp_path / "all")["instances"] == 655 + 3 + 9 + 2
    assert db.model("sub/chain").export_parquet(tmp_path / "one")["references"] == 2 + 12 + 4
