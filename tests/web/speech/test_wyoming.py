import asyncio
import json
import random
import socket
from urllib.parse import urlsplit

import numpy as np
import pytest
from served import MAX_CHARS, TEXT, VOICES, assert_says, voice
from wyoming.audio import AudioChunk, AudioStart
from wyoming.client import AsyncClient
from wyoming.error import Error
from wyoming.event import Event, read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping, Pong
from wyoming.tts import (
    Synthesize,
    SynthesizeChunk,
    SynthesizeStart,
    SynthesizeStop,
    SynthesizeVoice,
)

from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.web.speech.wyoming import finished_length


@pytest.fixture
def talk(speech_addresses):
    """Send each step that is an event. For one that is a type, read up to an event of that type."""

    async def converse(steps):
        heard = []
        async with asyncio.timeout(60), AsyncClient.from_uri(speech_addresses[1]) as client:
            for step in steps:
                if not isinstance(step, str):
                    await client.write_event(step if isinstance(step, Event) else step.event())
                    continue
                heard.append(await client.read_event())
                while heard[-1].type != step:
                    heard.append(await client.read_event())
        return heard

    return lambda *steps: asyncio.run(converse(steps))


def samples_in(events):
    chunks = [AudioChunk.from_event(event) for event in events if event.type == "audio-chunk"]
    return np.frombuffer(b"".join(chunk.audio for chunk in chunks), "<i2")


def types_in(events):
    return [event.type for event in events if event.type != "audio-chunk"]


def test_it_describes_its_voices_and_passes_over_events_for_others(talk):
    foreign = AudioChunk(16000, 2, 1, b'{"type": "describe"}\n')
    pong, info = talk(foreign, Ping("hi"), Describe(), "info")
    (program,) = Info.from_event(info).tts
    assert Pong.from_event(pong).text == "hi"
    assert program.installed and program.supports_synthesize_streaming
    assert [own.name for own in program.voices] == list(VOICES)
    assert program.voices[0].languages == ["en_US", "en-US"]


@pytest.mark.parametrize(
    ("chosen", "name"),
    [(None, "hsmm"), (SynthesizeVoice("units"), "units"), (SynthesizeVoice(None, "en"), "hsmm")],
)
def test_a_text_comes_back_as_its_speech(talk, chosen, name):
    events = talk(Synthesize("…"), "audio-stop", Synthesize(TEXT, chosen), "audio-stop")
    assert types_in(events) == ["audio-start", "audio-stop"] * 2
    start = AudioStart.from_event(events[2])
    assert (start.rate, start.width, start.channels) == (voice(name).rate_hz, 2, 1)
    assert_says(samples_in(events), TEXT, name)


def test_streamed_text_is_spoken_before_it_ends_and_only_once(talk):
    opening, rest = TEXT[:20], map(SynthesizeChunk, TEXT[20:])
    events = talk(
        SynthesizeStart(), SynthesizeChunk(opening), "audio-chunk",
        *rest, Synthesize(TEXT), SynthesizeStop(), "synthesize-stopped", Ping(), "pong",
    )  # fmt: skip
    assert types_in(events) == ["audio-start", "audio-stop", "synthesize-stopped", "pong"]
    assert_says(samples_in(events))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([Synthesize("Hi", SynthesizeVoice(str(VOICES["hsmm"])))], "There is no voice"),
        ([Synthesize("Hi", SynthesizeVoice(language="fi"))], "No voice speaks `fi`"),
        ([Event("synthesize", {"text": 3})], "`text`"),
        ([Synthesize("a" * (MAX_CHARS + 1))], "--max-chars"),
        ([SynthesizeStart(), *map(SynthesizeChunk, ["a", "a" * MAX_CHARS])], "--max-chars"),
    ],
)
def test_refusals_are_errors_with_a_reason(talk, steps, message):
    assert message in Error.from_event(talk(*steps, "error")[-1]).text


def exchange(address, content):
    place = urlsplit(address)
    with socket.create_connection((place.hostname, place.port), timeout=60) as connection:
        connection.sendall(content)
        connection.shutdown(socket.SHUT_WR)
        with connection.makefile("rb") as file:
            return list(iter(lambda: read_event(file), None))


def test_data_may_be_in_the_line_and_what_follows_wins(speech_addresses):
    more = json.dumps({"text": TEXT})
    data = {"text": "No.", "voice": {"name": "units"}}
    line = json.dumps({"type": "synthesize", "data": data, "data_length": len(more)})
    events = exchange(speech_addresses[1], f"{line}\n{more}".encode())
    assert_says(samples_in(events), TEXT, "units")


def test_what_is_no_event_ends_the_connection(speech_addresses):
    for wrong in (
        b"POST / HTTP/1.1\r\n",
        b'{"type": "ping", "data_length": -1}\n',
        b'{"type": "ping", "data_length": 2}\n[]',
        b'{"type": "ping", "payload_length": 99999999999}\n',
    ):
        events = exchange(speech_addresses[1], wrong + b'{"type": "describe"}\n')
        assert types_in(events) == ["error"]


@pytest.fixture(scope="module")
def front_end():
    return FrontEnd(load_language("en-us"))


@pytest.mark.parametrize(
    "marked",
    ["One moment. |", "|One moment.", "Hi! |Ho", "|Ask Dr. ", "|See No. ", "|It is 3.", "A\n\n|B"],
)
def test_only_whole_sentences_are_finished(front_end, marked):
    assert finished_length(marked.replace("|", ""), front_end.lexicon) == marked.index("|")


def test_however_a_text_arrives_its_words_are_the_same(front_end):
    text = (
        "Dr. Lee paid $3.50 on Jan. 5 at 4 p.m. for No. 7. Was it J. R. Hartley's? "
        'Yes! She lives on Main St. near St. Paul\'s, e.g. by Mt. Hope.\n\n"Go." It is 3.14 m.'
    )
    rng, whole = random.Random(0), [word.text for word in front_end.words(text)]
    for most in (1, *range(2, 40, 3)):
        parts, held, done = [], "", 0
        while done < len(text):
            held += text[done : (done := done + rng.randint(1, most))]
            length = finished_length(held, front_end.lexicon)
            parts, held = [*parts, held[:length]], held[length:]
        assert sum(map(bool, parts)) >= 3
        assert [word.text for part in [*parts, held] for word in front_end.words(part)] == whole
