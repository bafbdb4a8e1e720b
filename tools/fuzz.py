"""Fuzz the parsers that we wrote. Any input must give a result or our own error, soon.

Valid samples are mutated at random, from a seed. Each input that fails is saved, to become a test.
"""

import argparse
import asyncio
import io
import json
import random
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path

import numpy as np

from voicewright import api
from voicewright.align.lattice.rules import load_rules
from voicewright.cli.speechd.protocol import Module
from voicewright.core.audiofile import write_wav
from voicewright.core.progress import SILENT
from voicewright.corpus.layouts.detect import read_source
from voicewright.corpus.layouts.source import Source
from voicewright.corpus.script import read_script
from voicewright.corpus.textgrid import read_alignment
from voicewright.text.g2p.lexicon import read_lexicon
from voicewright.text.language.loader import load_language
from voicewright.web.speech.scheduler import Scheduler
from voicewright.web.speech.voices import Voices
from voicewright.web.speech.wyoming import Connection

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests/fixtures"
VOICE = FIXTURES / "format-1/hsmm.voice"
_MAX_BYTES, _MAX_CPU_S = 4 << 30, 20
_ODDITIES = [
    *(b"", b"0", b"-1", b"1e999", b"nan", b"9" * 30, b"9" * 5000, b"null", b"[]", b"{}", b"true"),
    *(b'"', b"'", b"\n", b"\r", b"\t", b"\0", b"\xff", b"|", b"\\", b"(" * 2000, b"[" * 2000),
    *(own.encode() for own in ("²", "٣", "\u0301", "😀", "../..", "\\ud800", "<a>", "&#0;")),
]
_SSML = (
    '<speak xml:lang="en"><p><s>Hi <break time="1s" strength="weak"/><mark name="a"/></s></p>'
    '<prosody rate="150%" pitch="+20Hz" volume="-6dB" contour="(0%,+2st)"><emphasis level="strong">'
    'a</emphasis></prosody><say-as interpret-as="date" format="dmy">3/4/2020</say-as>'
    '<say-as interpret-as="cardinal" format="," detail=".">1.2,5</say-as><sub alias="b">c</sub>'
    '<say-as interpret-as="characters" detail="1 2">a.1</say-as><phoneme ph="tˈɑ">d</phoneme>'
    '<say-as interpret-as="ordinal">3</say-as><voice gender="male">e</voice></speak>'
)
_TEXT = (
    "# Dr. Lee\n\n* paid $4.50/kg on 3/4/2020 at 7:05 pm, 1 1/2 km², Act IV, 10⁶\n\n"
    "| a | b |\n|---|---|\n| 555-0199 | [x](a.org) 5'11\" 1990s 2nd |\n"
)
_WYOMING = (
    '{"type": "describe"}\n{"type": "ping", "data_length": 13}\n{"text": "a"}'
    '{"type": "synthesize", "data": {"text": "Hi.", "voice": {"language": "en"}}}\n'
    '{"type": "synthesize-start"}\n{"type": "synthesize-chunk", "data": {"text": "A. B"}}\n'
    '{"type": "synthesize-stop", "payload_length": 1}\nx'
)
_SPEECHD = (
    "INIT\nAUDIO\naudio_output_method=server\n.\nSET\nrate=10\npitch=-5\nvolume=100\n"
    'cap_let_recogn=icon\n.\nSPEAK\n<speak>Hi <mark name="a"/>A</speak>\n.\nCHAR\na\n.\n'
    "KEY\nshift_a\n.\nPAUSE\nLIST VOICES\nSTOP\nQUIT\n"
)


@cache
def _voice() -> api.Voice:
    return api.load_voice(VOICE)


def _text(path: Path) -> str:
    return path.read_bytes().decode(errors="replace")


def _read_list(path: Path, folder: Path | None = None) -> None:
    if not (recording := path.with_name("a.wav")).exists():
        with recording.open("wb") as file:
            write_wav(file, [np.zeros(160)], 16000)
    read_source(Source(folder or path))


def _converse(path: Path) -> None:
    async def run() -> None:
        done = asyncio.Event()

        async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            try:
                await Connection(_served(), Scheduler(2), 4096, reader, writer, SILENT).serve()
            except Exception as error:
                faults.append(error)
            done.set()

        async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
            reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
            writer.write(path.read_bytes())
            writer.write_eof()
            await reader.read()
            writer.close()
            await done.wait()

    faults: list[Exception] = []
    asyncio.run(run())
    if faults:
        raise faults[0]


@cache
def _served() -> Voices:
    return Voices([VOICE])


def _dispatch(path: Path) -> None:
    """The module prints a fault of its own, and goes on."""
    commands = b"INIT\n" + path.read_bytes().removeprefix(b"INIT\n")
    with redirect_stderr(io.StringIO()) as printed:
        Module(VOICE, io.BytesIO(commands), io.BytesIO()).serve()
    if "Traceback" in printed.getvalue():
        raise RuntimeError(printed.getvalue()[-140:])


def _targets() -> dict[str, tuple[Callable[[Path], object], dict[str, bytes]]]:
    """Return each one's reader, and its valid samples by their files' names."""
    english, configs = load_language("en-us"), ROOT / "configs"
    textgrid = min((FIXTURES / "released").rglob("*.TextGrid")).read_bytes()
    voices = ("format-1/hsmm", "format-2/units", "format-3/conversational", "format-4/neural")
    lists = {
        "list.csv": b'a.wav|"Warm, bread."\nb|Two.\n',
        "list.tsv": b"path\tsentence\tspeaker\na.wav\tWarm bread.\tann\n",
        "list.jsonl": b'{"audio_filepath": "a.wav", "text": "Warm bread.", "duration": 1.5}\n',
        "txt.done.data": b'( a "Warm bread." )\n',
    }
    subtitles = {
        "a.srt": b"1\n00:00:01,000 --> 00:00:02,500\n<i>ANN:</i> Warm [music] bread.\n\n",
        "a.vtt": b"WEBVTT\n\n00:01.000 --> 00:02.500 line:0\n<v Ann>Warm bread.\n",
    }
    lexicons = {
        "a.txt": b"READ(1) 0.5 R EH1 D # note\nab = a-B see\n",
        "b.txt": b'("read" v (((r iy d) 1)))\n',
    }
    return {
        "textgrid": (read_alignment, {"a.TextGrid": textgrid}),
        "list": (_read_list, lists),
        "subtitles": (lambda path: _read_list(path, path.parent), subtitles),
        "script": (read_script, {"a.txt": b"a1\tWarm bread.\tnote\na2\tTwo.\n"}),
        "lexicon": (lambda path: read_lexicon(path, english), lexicons),
        "rules": (
            lambda path: load_rules(english, path),
            {"rules.yaml": (configs / "rules/en-us.yaml").read_bytes()},
        ),
        "language": (
            lambda path: api.pronounce("Molo 23 R5 3de 2024-03-01 14:30", language=path),
            {
                f"{code}.yaml": b"code: x\n" + (configs / f"languages/{code}.yaml").read_bytes()
                for code in ("af", "xh")
            },
        ),
        "text": (lambda path: list(_voice().spoken_words(_text(path))), {"a": _TEXT.encode()}),
        "ssml": (lambda path: _voice().speak(_text(path), ssml=True), {"a": _SSML.encode()}),
        "voice": (
            lambda path: api.load_voice(path).speak("Warm."),
            {
                f"{n}.voice": (FIXTURES / f"{own}.voice").read_bytes()
                for n, own in enumerate(voices)
            },
        ),
        "wyoming": (_converse, {"a": _WYOMING.encode()}),
        "speechd": (_dispatch, {"a": _SPEECHD.encode()}),
    }


TARGETS = list(_targets())


def mutate(content: bytes, rng: random.Random) -> bytes:
    """A zip's checksums would stop nearly all, so mostly one of its members is changed."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        with (
            zipfile.ZipFile(io.BytesIO(content)) as old,
            zipfile.ZipFile(out := io.BytesIO(), "w") as new,
        ):
            chosen = rng.choice([old.namelist()[0], rng.choice(old.namelist())])
            for name in old.namelist():
                member = old.read(name)
                new.writestr(name, _mutate_member(member, rng) if name == chosen else member)
        return out.getvalue()
    parts = re.findall(rb"(?s)[\w.]+|.", content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(parts))
        choices = [rng.choice(_ODDITIES), rng.choice(parts), parts[at] * rng.choice([2, 300])]
        parts[at] = rng.choice([*choices, parts[at] + rng.choice(_ODDITIES)])
    return b"".join(parts[: rng.randrange(len(parts)) if rng.random() < 0.1 else None])


def _mutate_member(member: bytes, rng: random.Random) -> bytes:
    """Keep it well formed, so that what it says is tried."""
    if member.startswith(b"{"):
        node = header = json.loads(member)
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8):
                break
            node = node[key]
        node[key] = rng.choice([None, -1, 0, 10**12, 1e30, 0.5, "", "x", [], {}, [[]]])
        return json.dumps(header).encode()
    array = np.load(io.BytesIO(member))
    if array.size and array.dtype.kind in "fi" and rng.random() < 0.6:
        odd = [np.nan, np.inf, -6e4, 0] if array.dtype.kind == "f" else [-100, 0, 127]
        array.flat[rng.randrange(array.size) if rng.random() < 0.5 else slice(None)] = rng.choice(
            odd
        )
    else:
        array = rng.choice([array[:0], array[1:], array[None], array.ravel(), array.astype(str)])
    np.save(out := io.BytesIO(), array)
    return out.getvalue()


def _give_up(*_: object) -> None:
    raise KeyboardInterrupt(f"over {_MAX_CPU_S} s")


def fuzz(name: str, seed: int, goes_on: Callable[[int], bool]) -> Iterator[tuple[str, str, bytes]]:
    """Yield where each new fault lies, with its input's name and content."""
    (read, samples), rng, seen, n = _targets()[name], random.Random(seed), set(), 0
    signal.signal(signal.SIGPROF, _give_up)
    with tempfile.TemporaryDirectory() as folder:
        for file, content in samples.items():
            (path := Path(folder, file)).write_bytes(content)
            read(path)
            path.unlink()
        while goes_on(n := n + 1):
            file = rng.choice(list(samples))
            (path := Path(folder, file)).write_bytes(content := mutate(samples[file], rng))
            signal.setitimer(signal.ITIMER_PROF, _MAX_CPU_S)
            try:
                result = read(path)
                if isinstance(result, np.ndarray) and not np.isfinite(result).all():
                    raise ArithmeticError("the samples are not numbers")
            except api.InputError as error:
                # Only an edited voice may fail in this way.
                if name != "voice" and "failed to speak" in str(error) and name not in seen:
                    seen.add(name)
                    yield str(error), file, content
            except (Exception, KeyboardInterrupt) as error:
                if isinstance(error, KeyboardInterrupt) and not error.args:
                    raise
                frames = traceback.extract_tb(error.__traceback__)
                last = [own for own in frames if "site-packages" not in own.filename][-1]
                if (place := f"{last.filename}:{last.lineno}") not in seen:
                    seen.add(place)
                    yield f"{place}: {error!r:.150}", file, content
            finally:
                path.unlink()
                signal.setitimer(signal.ITIMER_PROF, 0)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("targets", nargs="*", default=TARGETS)
    arguments.add_argument("--seconds", type=float, default=30, help="of CPU time, for each")
    arguments.add_argument("--seed", type=int, default=0)
    options, n_found = arguments.parse_args(), 0
    warnings.simplefilter("ignore", RuntimeWarning)
    resource.setrlimit(resource.RLIMIT_AS, (_MAX_BYTES, _MAX_BYTES))
    (folder := ROOT / ".cache/fuzz").mkdir(parents=True, exist_ok=True)
    for name in options.targets:
        until_s = time.process_time() + options.seconds
        for fault, file, content in fuzz(
            name, options.seed, lambda _, end=until_s: time.process_time() < end
        ):
            n_found += 1
            (path := folder / f"{name}-{n_found}-{file}").write_bytes(content)
            print(f"{path.name}: {fault}", flush=True)
    sys.exit(f"{n_found} inputs failed. They are in {folder}." if n_found else 0)


if __name__ == "__main__":
    main()
