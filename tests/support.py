"""Speech and commands for the tests. The speech is espeak-ng's, whose true times are known."""

import contextlib
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from voicewright.cli.main import main
from voicewright.core.audiofile import Audio
from voicewright.text import espeak_speech
from voicewright.text.phones import ipa_letters

DATA = Path(__file__).parents[2] / "shared" / "data"
needs_real_speech = pytest.mark.skipif(not DATA.is_dir(), reason=f"no real speech in {DATA}")

RATE_HZ = 16000
MARGIN_S = 0.25
SENTENCES = """\
The baker sold warm bread before sunrise.
Seven geese crossed the frozen pond.
My uncle keeps his tools in a yellow box.
Please shut the window when you leave.
A thin fog rose over the harbour.
She measured the cloth with great care.
The children found a shiny coin outside.
Heavy rain flooded the lower garden.
Nobody knew where the judge had gone.
We usually walk to the village on Sunday.
That boy enjoys cheese and fresh fruit.
The engine made a strange noise.
Put the books back on the top shelf.
Did the nurse bring enough medicine?
Our neighbour paints boats for a living.
The king thought about his long journey.
Five brown horses pulled the wagon.
I would rather stay home this evening.
The river bends sharply near the church.
Her brother plays the violin quite well.
Mix the sugar with a little butter.
They watched the moon climb above the hills.
Good shoes last for many years.
The postman whistled a cheerful tune.
Thick smoke poured from the chimney.
He gave the puppy a rubber ball.
Both drivers waited at the bridge.
The museum opens at nine each morning.
Wild bees gather around the clover.
You should never swim alone at night.""".splitlines()


@cache
def spoken(texts=tuple(SENTENCES), language="en-us"):
    """Return each text's audio, with margins and faint noise, and its phones' true edges."""
    rng, results = np.random.default_rng(0), []
    for audio, starts in espeak_speech.speak(texts, language):
        samples = np.pad(audio.resample(RATE_HZ).samples, round(MARGIN_S * RATE_HZ))
        samples = 0.7 * samples + rng.normal(0, 3e-4, len(samples))
        edges_s = np.array([start_s for ipa, start_s in starts if ipa_letters(ipa)]) + MARGIN_S
        results.append((Audio(samples.astype(np.float32), RATE_HZ), edges_s))
    return results


def write_speech(folder, texts=SENTENCES, language="en-us", count=None):
    """Write s00.wav, s00.txt and so on."""
    folder.mkdir(parents=True, exist_ok=True)
    for n, (audio, _) in enumerate(spoken(tuple(texts), language)[:count]):
        soundfile.write(folder / f"s{n:02}.wav", *audio)
        (folder / f"s{n:02}.txt").write_text(texts[n], encoding="utf-8")
    return folder


def tone(hz=220.0, seconds=0.5, rate_hz=RATE_HZ):
    return 0.5 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)


def write_tone(path, hz=220.0):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, tone(hz), RATE_HZ, format="WAV")
    return path


def run(*arguments, stdin=b"", **options):
    """Run the command as a user would. ``out`` and ``err`` are its output as text."""
    command = [sys.executable, "-m", "voicewright.cli", *map(str, arguments)]
    result = subprocess.run(command, input=stdin, capture_output=True, check=False, **options)
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    assert "Traceback" not in result.err, result.err
    return result


def invoke(*arguments, stdin=b"", cwd="."):
    """As `run`, but in this process and with one job, where a process would only cost time."""
    command = ["voicewright", *map(str, arguments)]
    with (
        CliRunner().isolation(stdin, env={"LOKY_MAX_CPU_COUNT": "1"}) as (stdout, stderr, _),
        contextlib.chdir(cwd),
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr(sys, "argv", command)
        with pytest.raises(SystemExit) as ending:
            main()
        status = ending.value.code or 0
        if isinstance(status, str):
            print(status, file=sys.stderr)
            status = 1
        sys.stdout.flush()
        sys.stderr.flush()
        result = subprocess.CompletedProcess(command, status, stdout.getvalue(), stderr.getvalue())
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    return result


def counts(result):
    return {stage.name: (stage.computed, stage.reused) for stage in result.stages}
