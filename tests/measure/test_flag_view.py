from itertools import pairwise

import numpy as np
import pytest

from voicewright.corpus.textgrid import Alignment, Interval
from voicewright.measure.flag_view import Place, cut_timeline, locate_flag, mark_words

WORDS = (
    Interval(0.204, 0.5, "that"),
    Interval(0.5, 0.896, "that"),
    Interval(1.0, 1.4, "isn't"),
    Interval(1.4, 1.8, "four"),
)


@pytest.mark.parametrize(
    ("detail", "place"),
    [
        ('"that" seems not to be said at 0.50 s.', (0.5, 1)),
        ('"that" at 0.20 s sounds like another word.', (0.2, 0)),
        ('something that is not in the text is said after "that", near 0.50 s.', (0.5, 0)),
        ('something that is not in the text is said after "that", near 0.90 s.', (0.9, 1)),
        ('something that is not in the text is said after "isn\'t", near 1.40 s.', (1.4, 2)),
        ('something that is not in the text is said before "that", near 0.20 s.', (0.2, 0)),
        ("DH at 0.20 s fits its model badly.", (0.2, 0)),
        ("F at 1.40 s fits its model badly.", (1.4, 3)),
        ("there is a click at 0.95 s.", (0.95, None)),
        ("9 peaks are clipped.", None),
    ],
)
def test_a_flag_leads_to_the_word_that_it_names(detail, place):
    assert locate_flag(detail, WORDS) == place


def test_the_word_is_marked_where_it_is_written():
    assert mark_words("That's... That THAT isn’t 4.", WORDS, {1, 2, 3, None}) == [
        ("That's... That ", False),
        ("THAT", True),
        (" ", False),
        ("isn’t", True),
        (" 4.", False),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_pieces_cover_the_take_and_fit_a_phone(seed):
    rng = np.random.default_rng(seed)
    edges_s = np.cumsum([0, *rng.exponential(0.7, 12)]).tolist()
    words = [
        Interval(*own, f"w{n}") for n, own in enumerate(pairwise(edges_s)) if rng.random() < 0.7
    ]
    place = Place(round(words[1].start_s, 2), 1)
    pieces = list(cut_timeline(Alignment(words, words, edges_s[-1]), [place]))
    assert [0, *(own.end_s for own in pieces)] == [*(own.start_s for own in pieces), edges_s[-1]]
    assert max(own.end_s - own.start_s for own in pieces) <= 1
    assert [own.label for own in pieces if own.label] == [word.label for word in words]
    assert "".join(own.label for own in pieces if own.is_flagged) == words[1].label
    assert [t for own in pieces for t in own.ticks_s] == np.arange(0, edges_s[-1], 0.5).tolist()
    assert [t for own in pieces for t in own.marks_s] == [place.time_s]
