"""Closing, other processes, threads and signals."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import AIRCRAFT, part21

import stepgraph
from stepgraph import Database, Progress


@pytest.fixture
def directory(tmp_path: Path) -> Path:
    with stepgraph.create(tmp_path / "db") as db:
        db.import_file(AIRCRAFT)
    return tmp_path / "db"


def test_closing_frees_the_directory_whatever_is_still_referred_to(directory: Path) -> None:
    db = stepgraph.open(directory)
    model, spar = db.model(), db.find("SPAR")
    db.serve()
    writing = db.write()
    tx = writing.__enter__()
    tx.set(spar, "name", "Lost")
    db.close()
    db.close()

    with stepgraph.open(directory) as again:
        assert (again.is_attached, again.find("SPAR").name) == (False, "Main spar")
        again.compact()
    calls: list[Callable[[], object]] = [db.bom, model.bom, spar.records, tx.model]
    for call in calls:
        with pytest.raises(stepgraph.ClosedError):
            call()
    with pytest.raises(stepgraph.ClosedError):
        writing.__exit__(None, None, None)
    assert repr(spar) == "<Instance #133>"


def test_a_database_that_is_being_written_is_read_by_others(directory: Path) -> None:
    script = "import stepgraph, sys; print(stepgraph.open(sys.argv[1]).find('SPAR').name)"
    with stepgraph.open(directory) as host:
        host.serve()
        shown = subprocess.check_output([sys.executable, "-c", script, directory], text=True)
        assert shown == "Main spar\n"
        with stepgraph.attach(directory) as guest:
            assert (guest.is_attached, guest.find(133).name) == (True, "Main spar")
            with host.write() as tx:
                tx.set(133, "name", "Front spar")
            assert guest.find(133).name == "Front spar"
            with pytest.raises(stepgraph.ReadOnlyError):
                guest.import_file(AIRCRAFT)
        host.stop_serving()
        with stepgraph.open(directory) as other, pytest.raises(stepgraph.InUseError):
            other.import_file(AIRCRAFT, replace=True)


FORK_POOL = """
import multiprocessing, sys, stepgraph

def rename(db, name):
    with db.write() as tx:
        tx.set(133, "name", name)

def read(_):
    with stepgraph.open(sys.argv[1]) as own:
        return model.find(133).name, db.find(133).name, own.find(133).name, own.check()

def write(name):
    try:
        rename(db, name)
        db.close()
    except stepgraph.Error as error:
        return type(error).__name__, "forked" in str(error)

db = stepgraph.open(sys.argv[1])
model = db.model()
fork = multiprocessing.get_context("fork")
with fork.Pool(1) as pool:
    print(pool.apply_async(write, ["child"]).get(60))
rename(db, "parent")
with fork.Pool(4) as pool:
    del model
    db.close()
    with stepgraph.open(sys.argv[1]) as again:
        for _ in range(3):
            again.import_file(sys.argv[2], replace=True)
            rename(again, "later")
    print(set(map(str, pool.map_async(read, range(8)).get(60))))
    print(pool.apply_async(write, ["refused"]).get(60))
"""


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forked_child_reads_and_writes_unless_its_parent_has_written(directory: Path) -> None:
    command = [sys.executable, "-c", FORK_POOL, str(directory), str(AIRCRAFT)]
    assert subprocess.check_output(command, text=True, timeout=200).splitlines() == [
        "None",
        str({str(("Main spar", "later", "later", {"problems": []}))}),
        "('UnsupportedError', True)",
    ]


def test_upkeep(directory: Path, tmp_path: Path) -> None:
    with stepgraph.open(directory) as db:
        with db.write() as tx:
            tx.set(db.find("SPAR"), "name", "Front spar")
        db.compact()
        assert db.check() == {"problems": []}
        db.backup(tmp_path / "copy")
    assert dict(stepgraph.salvage(directory, tmp_path / "saved")) == {
        "saved": ["aircraft"],
        "problems": [],
    }
    with stepgraph.open(tmp_path / "copy") as copy:
        assert copy.find("SPAR").name == "Front spar"


def test_threads_take_turns_to_write(db: Database) -> None:
    def append(_: int) -> None:
        with db.write() as tx:
            tx.set(133, "name", db.find("SPAR").name + "!")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(append, range(20)))
    assert db.find(133).name == "Main spar" + "!" * 20
    with db.write(), pytest.raises(stepgraph.InUseError):
        append(0)


def test_progress_is_reported_on_the_callers_thread() -> None:
    seen: list[tuple[Progress, int]] = []
    stepgraph.open(AIRCRAFT, progress=lambda now: seen.append((now, threading.get_ident())))
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert (seen[0][0].phase, seen[0][0].total) == ("reading", AIRCRAFT.stat().st_size)
    assert (seen[-1][0].phase, seen[-1][0].total) == ("storing", AIRCRAFT.read_text().count("\n#"))


@pytest.mark.parametrize("phase", ["reading", "storing"])
def test_ctrl_c_stops_an_import(deep_file: Path, phase: str) -> None:
    seen: list[Progress] = []

    def press(now: Progress) -> None:
        if now.phase == phase:
            seen.append(now)
            signal.raise_signal(signal.SIGINT)

    db = stepgraph.in_memory()
    with db.write() as tx, pytest.raises(KeyboardInterrupt):
        tx.import_file(deep_file, progress=press)
    assert (len(seen), db.models()) == (1, [])


def test_a_callback_cannot_use_the_transaction_that_calls_it() -> None:
    with stepgraph.in_memory().write() as tx, pytest.raises(stepgraph.InUseError):
        tx.import_file(AIRCRAFT, progress=lambda _: tx.drop_model("aircraft"))


@pytest.fixture
def endless(tmp_path: Path) -> Iterator[Callable[[], object]]:
    """A call that ends only if it is stopped, on a model that has to work afterwards."""
    schema = tmp_path / "spin.exp"
    schema.write_text(
        """SCHEMA spin;
        ENTITY top; turns : INTEGER; WHERE WR1: stops(turns); END_ENTITY;
        FUNCTION stops(n : INTEGER) : BOOLEAN;
          REPEAT WHILE n > 0; n := 3 - n; END_REPEAT; RETURN (TRUE);
        END_FUNCTION;
        END_SCHEMA;"""
    )
    with pytest.warns(stepgraph.DataWarning):
        model = stepgraph.open(part21(tmp_path / "top.stp", "#9=TOP(1);"), schema=schema).model()
    yield lambda: model.validate(only="top", steps_per_rule=2**62)
    assert model.validate(only="top", steps_per_rule=10_000)["rules"]["skipped"] == 1


def test_a_long_call_lets_threads_run_and_yields_to_ctrl_c(endless: Callable[[], object]) -> None:
    # The timer needs the GIL to send the signal.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless()
