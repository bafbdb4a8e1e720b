import re
from operator import attrgetter
from pathlib import Path

import pytest

from voicewright import api

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_manual_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `([\w.]+)", MANUAL.read_text().split("\n## ")[1], re.MULTILINE)
    assert sorted(name for name in listed if "." not in name) == api.__all__
    assert all(callable(attrgetter(name)(api)) for name in listed)


def test_a_misspelt_option_is_not_ignored(built):
    with pytest.raises(TypeError, match="setings"):
        api.align(built, setings={})
