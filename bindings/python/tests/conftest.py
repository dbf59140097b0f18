from collections.abc import Iterator
from pathlib import Path

import pytest
from support import AIRCRAFT, chain, part21

import stepgraph


@pytest.fixture
def db() -> Iterator[stepgraph.Database]:
    with stepgraph.open(AIRCRAFT) as database:
        yield database


@pytest.fixture(scope="session")
def deep_file(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """One assembly of 100,000 levels."""
    return part21(tmp_path_factory.mktemp("deep") / "deep.stp", chain(100_000))


@pytest.fixture(scope="session")
def deep(deep_file: Path) -> Iterator[stepgraph.Database]:
    with stepgraph.open(deep_file) as database:
        yield database
