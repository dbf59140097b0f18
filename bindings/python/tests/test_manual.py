import doctest
import shutil
from pathlib import Path

import pytest
from support import AIRCRAFT, REPOSITORY


def test_the_manuals_examples_hold(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copy(AIRCRAFT, tmp_path)
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(REPOSITORY / "docs/python.md"), module_relative=False)
    assert failed == 0
    assert attempted > 0
