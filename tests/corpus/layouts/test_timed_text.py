"""Subtitles, ELAN files and TextGrids with tiers."""

import random
from pathlib import Path

import av
import pytest
import soundfile
from praatio import textgrid
from support import tone

from voicewright import api
from voicewright.corpus.layouts.detect import read_source
from voicewright.corpus.layouts.source import Source
from voicewright.corpus.layouts.subtitles import read_subtitles

SAID = [("ANN", "Fish & chips, as we said.", 1.0, 3.0), ("BO", "It is 42", 3.5, 4.25)]
SRT = """1
00:00:00,000 --> 00:00:00,900
[music] ♪ la la ♪

2
00:00:01,000 --> 00:00:02,000
{\\an8}ANN: <i>Fish & chips,</i>

3
00:00:02,100 --> 00:00:03,000 X1:5
as we (laughs)
said.

4
00:00:03,500 --> 00:00:04,250
BO: It is
42
"""
VTT = """WEBVTT - a talk

NOTE not said

first
00:01.000 --> 00:03.000 align:start
<v.loud ANN>Fish &amp; <00:01.500><c.red>chips,</c> as we said.

NOTE nor this

second
00:03.500 --> 00:04.250
<v BO>It is 42</v>
"""
ASS = """[Script Info]
Title: A talk
[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:03.50,0:00:04.25,Default,BO,0,0,0,,It is\\h42
Comment: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,Not said
Dialogue: 0,0:00:00.00,0:00:01.00,Default,,0,0,0,,{\\p1}m 0 0 l 9 9{\\p0}
Dialogue: 0,0:00:01.00,0:00:03.00,Default,ANN,0,0,0,,{\\i1}Fish & chips,\\Nas we said.
"""
SBV = """0:00:01.000,0:00:03.000
>> ANN: Fish & chips, as we said.

0:00:03.500,0:00:04.250
>> BO: It is 42
"""


def elan_tier(attributes, kind, links, text):
    value = f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>"
    note = f"<{kind}_ANNOTATION {links}>{value}</{kind}_ANNOTATION>"
    return f"<TIER {attributes}><ANNOTATION>{note}</ANNOTATION></TIER>"


EAF = "".join(
    [
        '<?xml version="1.0" encoding="UTF-8"?>\n<ANNOTATION_DOCUMENT>',
        '<HEADER><MEDIA_DESCRIPTOR TIME_ORIGIN="1000"/></HEADER><TIME_ORDER>',
        *(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{n}"/>' for n in (0, 2000, 2500, 3250)),
        "</TIME_ORDER>",
        elan_tier(
            'TIER_ID="ref@A" PARTICIPANT="ANN"',
            "ALIGNABLE",
            'ANNOTATION_ID="a" TIME_SLOT_REF1="t0" TIME_SLOT_REF2="t2000"',
            "talk.001",
        ),
        elan_tier(
            'TIER_ID="ft@A" PARENT_REF="ref@A"',
            "REF",
            'ANNOTATION_REF="a" ANNOTATION_ID="b"',
            "Fisch",
        ),
        elan_tier(
            'TIER_ID="tx@A" PARENT_REF="ref@A"',
            "REF",
            'ANNOTATION_ID="c" ANNOTATION_REF="a"',
            "Fish &amp; chips, as we said.",
        ),
        elan_tier(
            'TIER_ID="BO"',
            "ALIGNABLE",
            'ANNOTATION_ID="d" TIME_SLOT_REF1="t2500" TIME_SLOT_REF2="t3250"',
            "It is 42",
        ),
        elan_tier(
            'TIER_ID="German" PARENT_REF="BO"', "REF", 'ANNOTATION_ID="e" ANNOTATION_REF="d"', "Es"
        ),
        "</ANNOTATION_DOCUMENT>",
    ]
)


def listed(folder, files, **options):
    soundfile.write(folder / "talk.wav", tone(seconds=5), 16000)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    listing = read_source(Source(folder, **options))[1]
    return [(e.speaker, e.text, *e.span[:2]) for e in listing.entries] or listing.omissions


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("talk.srt", SRT),
        ("talk.txt", SRT),
        ("talk.srt", SRT.replace("\n\n", "\n")),
        ("talk.srt", SRT.replace("\n", "\n\n")),
        ("talk.en-GB.vtt", VTT),
        ("talk.ass", ASS),
        ("talk.sbv", SBV),
        ("talk.eaf", EAF),
    ],
    ids=lambda value: value[:14],
)
def test_each_form_gives_the_same_words_speakers_and_times(tmp_path, name, text):
    assert listed(tmp_path, {name: text}) == SAID


def test_subtitles_in_the_corpus_s_language_are_chosen(tmp_path):
    files = {"talk.de.srt": SRT.replace("Fish", "Fisch"), "talk.eng.srt": SRT}
    assert listed(tmp_path, files, language="en-us") == SAID
    assert "Fisch" in listed(tmp_path, files, language="de")[0][1]


def test_a_track_in_a_video_is_read(tmp_path):
    (tmp_path / "own.ass").write_text(ASS, encoding="utf-8")
    soundfile.write(tmp_path / "own.wav", tone(seconds=5), 16000)
    (tmp_path / "in").mkdir()
    with (
        av.open(str(tmp_path / "in/talk.mkv"), "w") as video,
        av.open(str(tmp_path / "own.wav")) as sound,
        av.open(str(tmp_path / "own.ass")) as words,
    ):
        tracks = [video.add_stream_from_template(own.streams[0]) for own in (sound, words)]
        for own, track in zip((sound, words), tracks, strict=True):
            for packet in filter(lambda packet: packet.size, own.demux()):
                packet.stream = track
                video.mux(packet)
    entries = read_source(Source(tmp_path / "in"))[1].entries
    assert [(e.speaker, e.text, *e.span[:2]) for e in entries] == SAID


def test_rolling_captions_say_each_line_once_and_dashes_part_two_turns():
    rolled = (
        "0:01.0 --> 0:02.0\nso we\n\n0:02.0 --> 0:02.01\nso we\n\n0:02.01 --> 0:03.0\nso we\nleft"
    )
    assert [cue.text for cue in read_subtitles(Path(), rolled)] == ["so we left"]
    turns = read_subtitles(Path(), "0:01.0 --> 0:02.0\n- Who\n- Look: me.")
    assert [cue[:3] for cue in turns] == [(1.0, 1.25, "Who"), (1.25, 2.0, "Look: me.")]


def test_a_bad_time_is_told_by_its_line(tmp_path):
    (omission,) = listed(tmp_path, {"talk.srt": SRT.replace("00:00:02,100", "00:0x")})
    assert "talk.srt:10: cannot read the times" in omission.reason


@pytest.mark.parametrize("text", [SRT, VTT, ASS, EAF], ids=["srt", "vtt", "ass", "eaf"])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path, text):
    rng = random.Random(0)
    for _ in range(40):
        start = rng.randrange(len(text))
        damaged = text[:start] + rng.choice(["", "\n", ":", "<"]) + text[start + rng.randrange(9) :]
        assert listed(tmp_path, {"talk.srt": damaged})


def write_grid(path, tiers):
    grid = textgrid.Textgrid()
    for name, intervals in tiers.items():
        grid.addTier(textgrid.IntervalTier(name, intervals, 0, 5))
    grid.save(str(path), "long_textgrid", includeBlankSpaces=True)


def test_word_tiers_belong_to_their_speakers(tmp_path):
    tiers = {"ann - words": [(1, 1.5, "good"), (1.5, 2, "day"), (3, 3.5, "then")]}
    tiers["ann - phones"] = [(1, 1.5, "g")]
    write_grid(tmp_path / "talk.TextGrid", tiers)
    assert listed(tmp_path, {}) == [("ann", "good day then", 0, None)]
    write_grid(tmp_path / "talk.TextGrid", tiers | {"bo - words": [(4, 4.5, "no")]})
    expected = [("ann", "good day", 0.9, 2.1), ("ann", "then", 2.9, 3.6), ("bo", "no", 3.9, 4.5)]
    assert listed(tmp_path, {}) == expected


def test_the_user_may_name_the_tier(tmp_path):
    write_grid(tmp_path / "talk.TextGrid", {"ann": [(1, 2, "ja")], "English": [(1, 2, "yes")]})
    assert listed(tmp_path, {}, tiers=["ann"]) == [("ann", "ja", 1, 2)]
    api.init(tmp_path / "me")
    with pytest.raises(api.InputError, match="Did you mean `ann`"):
        api.ingest(tmp_path / "me", tmp_path, tiers="anne", jobs=1)
