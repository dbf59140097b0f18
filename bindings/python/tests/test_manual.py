import doctest
import shutil
from pathlib import Path

import pytest
from support import AIRCRAFT, REPOSITORY


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples_hold(
    page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    shutil.copy(AIRCRAFT, tmp_path)
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(REPOSITORY / page), module_relative=False)
    assert failed == 0
    assert attempted > 0
