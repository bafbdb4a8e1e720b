import re
from pathlib import Path

import pytest

from voicewright import api

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_manual_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `(\w+)", MANUAL.read_text().split("\n## ")[1], re.MULTILINE)
    assert sorted(listed) == api.__all__
    assert all(callable(getattr(api, name)) for name in listed)


def test_a_misspelt_option_is_not_ignored(built):
    with pytest.raises(TypeError, match="setings"):
        api.align(built, setings={})
