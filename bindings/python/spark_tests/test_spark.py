"""The data source on local Spark with two workers, against the command line's `--all-models`."""

import os
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pyarrow.parquet
import pytest
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import spark_partition_id

import stepgraph.spark

REPOSITORY = Path(__file__).parents[3]
BINARY = os.environ.get("STEPGRAPH_BINARY", REPOSITORY / "target/debug/stepgraph")
SHARED = os.environ.get("STEPGRAPH_SHARED")
EXAMPLES = REPOSITORY / "examples"
CORPUS = Path(SHARED) / "corpus" if SHARED else EXAMPLES


@pytest.fixture(scope="module")
def spark() -> Iterator[SparkSession]:
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    builder = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false")
    with builder.config("spark.driver.bindAddress", "127.0.0.1").getOrCreate() as session:
        yield session


@pytest.fixture(scope="module")
def vault(tmp_path_factory: pytest.TempPathFactory) -> Path:
    database = tmp_path_factory.mktemp("vault") / "db"
    command_line("import", database, CORPUS, "--keep-going")
    return database


def command_line(*arguments: Any) -> None:
    done = subprocess.run([BINARY, *arguments], capture_output=True, check=False)
    assert done.returncode in (0, 1), done.stderr


def read(spark: SparkSession, path: Any, table: str, **options: Any) -> DataFrame:
    reader = spark.read.format("stepgraph").option("table", table)
    return reader.options(**options).load(str(path))


def counted(rows: Iterable[dict[str, Any]]) -> Counter[str]:
    return Counter(repr(sorted(row.items())) for row in rows)


@pytest.mark.parametrize(
    ("table", "arguments", "options"),
    [
        ("parts", [], {}),
        ("pmi", [], {}),
        ("tree", ["--placements"], {"placements": True}),
        ("bom", ["--depth", "1"], {"depth": 1}),
        (
            "query",
            ["product", "--select", "id", "name"],
            {"subject": "product", "select": "id;name"},
        ),
        ("find", ["nut" if SHARED else "pump"], {"subject": "nut" if SHARED else "pump"}),
        ("where-used", ["nut" if SHARED else "RIB"], {"item": "nut" if SHARED else "RIB"}),
    ],
    ids=lambda it: it if isinstance(it, str) else "",
)
def test_files_and_a_database_give_the_rows_of_all_models(
    spark: SparkSession,
    vault: Path,
    tmp_path: Path,
    table: str,
    arguments: list[str],
    options: dict[str, Any],
) -> None:
    command_line(table, vault, *arguments, "--all-models", "-o", tmp_path / "all.parquet")
    expected = pyarrow.parquet.read_table(tmp_path / "all.parquet")
    assert len(expected) > 0
    for source in (CORPUS, vault):
        frame = read(spark, source, table, bad_files="rows", partitions=4, **options)
        good = frame.where("_error IS NULL").drop("_error")
        assert good.columns == expected.column_names
        assert counted(row.asDict() for row in good.collect()) == counted(expected.to_pylist())


def test_a_bad_file_is_an_error_or_a_row(spark: SparkSession, tmp_path: Path) -> None:
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
        shutil.copy(EXAMPLES / "aircraft.stp", tmp_path / name)
    (tmp_path / "cut.stp").write_bytes((EXAMPLES / "aircraft.stp").read_bytes()[:3000])
    with pytest.raises(PySparkException, match=r"cut\.stp, line"):
        read(spark, tmp_path, "header").collect()
    frame = read(spark, tmp_path, "parts", bad_files="rows", notes="rows")
    rows = frame.withColumn("partition", spark_partition_id()).collect()
    assert [row.model for row in rows if row._error] == ["cut"]
    assert {row.model for row in rows if row._note} == {"a/aircraft", "b/aircraft"}
    assert len({row.partition for row in rows}) == 3
    by_pattern = read(spark, f"file://{tmp_path}/*/*.stp", "bom").where("id = 'RIB'")
    assert {(it.model, it.quantity) for it in by_pattern.collect()} == {
        ("a/aircraft", 18),
        ("b/aircraft", 18),
    }


def test_a_schema_gives_selected_columns_their_types(spark: SparkSession) -> None:
    stepgraph.spark.register(spark)
    options = {"subject": "length_measure_with_unit", "select": "size=value_component"}
    reader = spark.read.format("stepgraph").schema("size double").options(table="query", **options)
    assert {0.0, 0.1} <= {row.size for row in reader.load(str(EXAMPLES / "clamp.stp")).collect()}


def test_a_misspelling_is_refused_and_gives_no_empty_table(spark: SparkSession) -> None:
    for table, options, words in (
        ("prats", {}, "none of the questions"),
        ("bom", {"dept": 1}, "no option `dept`"),
        ("query", {"subject": "prodcut"}, "did you mean `product`"),
    ):
        with pytest.raises(PySparkException, match=words):
            read(spark, EXAMPLES, table, **options).collect()
