"""openpyxl, DuckDB, pandas and Polars read the command line's workbooks and Parquet files."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path
from typing import Any

import duckdb
import openpyxl
import pandas
import polars
import pytest
from steputils import p21

ROOT = Path(__file__).parents[2]
BINARY = os.environ.get("STEPGRAPH_BINARY", ROOT / "target/debug/stepgraph")
AIRCRAFT = ROOT / "examples/aircraft.stp"
CLAMP = ROOT / "examples/clamp.stp"
COMMANDS = [
    ["bom", AIRCRAFT, "--indented"],
    ["tree", CLAMP, "--placements"],
    ["parts", CLAMP],
    ["pmi", CLAMP],
    ["impact", AIRCRAFT, "FUEL-PUMP", "--all-models"],
    ["zones-of", AIRCRAFT, "PITOT"],
    ["find", AIRCRAFT, "pump"],
    ["info", AIRCRAFT, "--types"],
]


def run(*arguments: Any) -> str:
    return subprocess.check_output(
        [BINARY, *arguments], stderr=subprocess.DEVNULL
    ).decode()


def part21(file: Path, data: str) -> Path:
    header = "FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');"
    file.write_text(
        f"ISO-10303-21; HEADER; {header} FILE_SCHEMA(('AUTOMOTIVE_DESIGN')); ENDSEC;"
        f"DATA; {data} ENDSEC; END-ISO-10303-21;"
    )
    return file


def is_same(value: Any, text: str) -> bool:
    """Whether a typed value is what CSV spells."""
    if isinstance(value, bool):
        return text == ("yes" if value else "no")
    if isinstance(value, int | float):
        return value == float(text)
    if isinstance(value, list):
        return value == text.split()
    return (value or "").replace(", #", " #") == text.replace(", #", " #").removeprefix(
        "'"
    )


@pytest.mark.parametrize("command", COMMANDS, ids=lambda it: it[0])
def test_each_reader_finds_the_values_of_the_csv(
    command: list[Any], tmp_path: Path
) -> None:
    expected = list(csv.DictReader(io.StringIO(run(*command, "--format", "csv"))))
    assert expected
    parquet, workbook = tmp_path / "a.parquet", tmp_path / "a.xlsx"
    run(*command, "-o", parquet)
    run(*command, "-o", workbook)
    relation = duckdb.read_parquet(str(parquet))
    assert relation.columns == list(expected[0])
    sheets = openpyxl.load_workbook(workbook).worksheets
    assert {sheet.freeze_panes for sheet in sheets} == {"A2"}
    for rows in (
        [dict(zip(relation.columns, row)) for row in relation.fetchall()],
        polars.read_parquet(parquet).to_dicts(),
        json.loads(
            pandas.read_parquet(parquet).to_json(orient="records", double_precision=15)
        ),
        [
            {"section": sheet.title.lower(), **dict(zip(next(sheet.values), row))}
            for sheet in sheets
            for row in list(sheet.values)[1:]
        ],
    ):
        for row, texts in zip(rows, expected, strict=True):
            assert [
                name for name in texts if not is_same(row.get(name), texts[name])
            ] == [], row


def test_numbers_are_numbers(tmp_path: Path) -> None:
    run("bom", AIRCRAFT, "-o", tmp_path / "bom.xlsx")
    run("bom", AIRCRAFT, "-o", tmp_path / "bom.parquet")
    assert (
        pandas.read_excel(tmp_path / "bom.xlsx", index_col="id")["quantity"]["RIB"]
        == 18
    )
    query = f"SELECT quantity * 2 FROM '{tmp_path}/bom.parquet' WHERE id = 'RIB'"
    assert duckdb.sql(query).fetchall() == [(36,)]
    run("pmi", CLAMP, "-o", tmp_path / "pmi.xlsx")
    book = openpyxl.load_workbook(tmp_path / "pmi.xlsx")
    assert book.sheetnames == ["Dimensions", "Tolerances", "Datums"]
    assert [cell.value for cell in book["Dimensions"][2][2:5]] == [6, 0, 0.1]


def test_a_users_text_stays_that_text(tmp_path: Path) -> None:
    texts = [
        "=1+1",
        "@SUM(A1)",
        "-2",
        "007",
        "1E5",
        "TRUE",
        " <&> ",
        "{=A1}",
        "http://a",
        "#N/A",
    ]
    data = "".join(
        f"#{n}=THING('{text}',{10**17 + n});" for n, text in enumerate(texts, 1)
    )
    query = [
        "query",
        part21(tmp_path / "a.stp", data),
        "thing",
        "--select",
        "t=thing.1",
    ]
    run(*query, "+n=thing.2", "-o", tmp_path / "a.xlsx")
    run(*query, "+n=thing.2", "-o", tmp_path / "a.parquet")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert [(cell.data_type, cell.value) for cell in sheet["A"]] == [
        ("s", it) for it in ["t", *texts]
    ]
    assert sheet["B2"].value == "100000000000000001"
    assert polars.read_parquet(tmp_path / "a.parquet").rows() == [
        (text, 10**17 + n) for n, text in enumerate(texts, 1)
    ]


def test_more_rows_than_a_sheet_holds_are_refused_and_fit_in_parquet(
    tmp_path: Path,
) -> None:
    count = 1_048_576
    file = part21(
        tmp_path / "a.stp", f"#1=THING(({','.join(map(str, range(count)))}));"
    )
    query = [BINARY, "query", file, "thing.1", "--select", "n=instance", "-o"]
    refusal = subprocess.run(
        [*query, tmp_path / "a.xlsx"], capture_output=True, check=False
    )
    assert (refusal.returncode, (tmp_path / "a.xlsx").exists()) == (2, False)
    assert b"1,048,575" in refusal.stderr
    subprocess.check_call([*query, tmp_path / "a.parquet"])
    assert polars.read_parquet(tmp_path / "a.parquet")["n"].to_list() == list(
        range(count)
    )


def leaves(
    value: Any, index: tuple[int, ...] = (), type_name: str | None = None
) -> list[Any]:
    if isinstance(value, p21.TypedParameter):
        return leaves(value.param, index, value.type_name)
    if isinstance(value, tuple | list) and value:
        return [
            leaf
            for n, it in enumerate(value, 1)
            for leaf in leaves(it, (*index, n), type_name)
        ]
    return [(index, type_name, "empty" if isinstance(value, tuple | list) else value)]


@pytest.mark.parametrize("source", [AIRCRAFT, CLAMP], ids=["aircraft", "clamp"])
def test_an_exported_model_has_all_that_steputils_reads(
    source: Path, tmp_path: Path
) -> None:
    expected, types = {}, {}
    for name, instance in p21.readfile(source).data[0].instances.items():
        parts = getattr(instance, "entities", None) or [instance.entity]
        types[name] = "+".join(part.name for part in parts)
        for position, value in enumerate(
            (it for part in parts for it in part.params), 1
        ):
            for index, type_name, leaf in leaves(value):
                expected[name, position, index] = (type_name, leaf)
    run("export", source, "-o", tmp_path / "new/model", "--format", "parquet")

    def rows(columns: str, table: str) -> list[Any]:
        return duckdb.sql(
            f"SELECT {columns} FROM '{tmp_path}/new/model/{table}.parquet'"
        ).fetchall()

    assert dict(rows("instance, type", "instances")) == types
    place = "instance, position, index, type"
    word = "CASE kind WHEN 'enum' THEN '.' || text || '.' WHEN 'unset' THEN '$' "
    word += "WHEN 'derived' THEN '*' WHEN 'empty' THEN kind ELSE text END"
    found = rows(f"{place}, target, NULL", "references") + rows(
        f"{place}, {word}, number", "values"
    )
    assert len(found) == len(expected)
    assert {
        (name, position, tuple(index)): (type_name, number if text is None else text)
        for name, position, index, type_name, text, number in found
    } == expected
    assert (source.stem, "application") in rows("model, attribute", "values")
