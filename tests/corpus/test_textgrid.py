import random
from dataclasses import replace

import parselmouth
import pytest
from parselmouth.praat import call
from praatio import textgrid
from textgrid_files import write_alignment

from voicewright.core.errors import InputError
from voicewright.corpus.textgrid import (
    Alignment,
    Interval,
    Tier,
    format_tiers,
    join_tiers,
    read_alignment,
)

ALIGNMENT = Alignment(
    (Interval(0.1, 0.5, 'é "x" = 3!'),), (Interval(0.1, 0.2, "e"), Interval(0.2, 0.5, "ð")), 0.75
)


@pytest.fixture
def path(tmp_path):
    write_alignment(tmp_path / "a.TextGrid", ALIGNMENT)
    return tmp_path / "a.TextGrid"


def test_praat_opens_what_we_write(path):
    grid = parselmouth.read(str(path))
    assert [call(grid, "Get tier name", n) for n in (1, 2)] == ["words", "phones"]
    assert [call(grid, "Get label of interval", 2, n) for n in range(1, 5)] == ["", "e", "ð", ""]
    assert call(grid, "Get label of interval", 1, 2) == 'é "x" = 3!'
    assert call(grid, "Get end time of interval", 2, 3) == 0.5


@pytest.mark.parametrize("command", ["Save as text file", "Save as short text file"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_we_read_what_praat_writes(path, command, encoding):
    grid = parselmouth.read(str(path))
    call(grid, "Insert point tier", 1, "notes")
    call(grid, "Insert point", 1, 0.3, "look")
    call(grid, command, str(path))
    path.write_bytes(path.read_bytes().decode("utf-16").encode(encoding))
    notes = Tier("notes", (Interval(0.3, 0.3, "look"),), has_points=True)
    assert read_alignment(path) == replace(ALIGNMENT, other_tiers=(notes,))


@pytest.mark.parametrize("seed", range(5))
def test_joined_tiers_lose_nothing_and_never_overlap(seed, tmp_path):
    rng, parts = random.Random(seed), []
    for n in range(30):
        start_s, has_points = rng.randrange(20) / 2, n % 3 == 0
        span = Interval(start_s, start_s + (not has_points) * rng.randint(1, 4) / 2, f"x{n}")
        parts.append(Tier(rng.choice(["a", 'b "', "a (2)"]), (span,), has_points))
    joined = join_tiers(parts)
    assert len({tier.name for tier in joined}) == len(joined)
    # Praat would drop a point or an interval that had no room.
    (path := tmp_path / "a.TextGrid").write_text(format_tiers(joined, 12))
    call(parselmouth.read(str(path)), "Save as text file", str(path))
    found = textgrid.openTextgrid(str(path), includeEmptyIntervals=False).tiers
    spans = [(entry[0], entry[-2], entry[-1]) for tier in found for entry in tier.entries]
    assert sorted(spans) == sorted(part.intervals[0] for part in parts)


def test_a_cut_off_file_is_refused(path):
    path.write_bytes(path.read_bytes()[:-60])
    with pytest.raises(InputError, match="not a whole TextGrid"):
        read_alignment(path)
