"""Listening tests of three made-up systems."""

import soundfile
from scipy.signal import lfilter
from support import RATE_HZ, SENTENCES, spoken

from voicewright import api

SYSTEMS = {
    "clear": lambda audio: audio.resample(22050),
    "dull": lambda audio: (lfilter([0.2], [1, -0.8], audio.samples), RATE_HZ),
    "quiet": lambda audio: (0.1 * audio.samples, RATE_HZ),
}


def write_test(folder, kind, n_items=7, seconds=9, textgrid=None, **keys):
    for name, changed in SYSTEMS.items():
        (folder / name).mkdir()
        for n, (audio, _) in enumerate(spoken()[:n_items], 1):
            cut = audio._replace(samples=audio.samples[: round(seconds * RATE_HZ)])
            soundfile.write(folder / name / f"{n:04}.wav", *changed(cut))
            if textgrid:
                (folder / name / f"{n:04}.TextGrid").write_text(textgrid)
    (folder / "lines.txt").write_text("\n".join(SENTENCES))
    usual = {"kind": kind, "systems": "{clear: clear, dull: dull, quiet: quiet}"}
    keys = usual | {"sentences": "lines.txt", "practice": 1, "checks": 0} | keys
    (folder / "test.yaml").write_text("".join(f"{key}: {value}\n" for key, value in keys.items()))
    return folder / "test.yaml"


def designed(folder, kind, **keys):
    return api.design_listening(write_test(folder, kind, **keys), folder / "test").folder
