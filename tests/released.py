"""What a release did, measured through its public interface alone, for later ones to match.

`python tests/released.py` adds what is new to tests/fixtures/released/, and changes nothing there.
"""

import inspect
import json
from functools import cache
from pathlib import Path

import click
import numpy as np
import parselmouth
from scipy import signal

from voicewright import api
from voicewright.cli.main import voicewright

FIXTURES = Path(__file__).parent / "fixtures"
SOUNDS, INTERFACE = FIXTURES / "released/sounds.npz", FIXTURES / "released/interface.json"
CODEBOOKS = FIXTURES / "released/codebooks"

ENGLISH = "Uh, warm bread and tools. Was it sold?"
# The file of each voice, what it says, and the voice that it blends with.
VOICES = {
    "hsmm-1": ("format-1/hsmm.voice", ENGLISH, "hsmm-1"),
    "afrikaans-1": ("format-1-af/hsmm.voice", "Warm brode, en koffie. Is dit reg?", "afrikaans-1"),
    "pooled-2": ("format-2/pooled.voice", ENGLISH, "conversational-3"),
    "units-2": ("format-2/units.voice", "Come cena, nonno. Come cena?", "units-2"),
    "conversational-3": ("format-3/conversational.voice", ENGLISH, "pooled-2"),
    "neural-4": ("format-4/neural.voice", ENGLISH, "neural-4"),
    "neural-5": ("format-5/neural.voice", ENGLISH, "neural-5"),
}
PARTNER = object()
CONTROLS = {
    "plain": {},
    "fast": {"rate": 1.6},
    "slow": {"rate": 0.7},
    **{m: {"rate": 1.6, "rate_method": m} for m in ("linear", "variance", "wsola")},
    "interpolation": {"rate": 1.6, "fast": PARTNER},
    "pitch": {"pitch": 3},
    "volume": {"volume": -8},
    "clear": {"clarity": 0.8},
    "mumbled": {"clarity": -0.8},
    "tense": {"effort": 0.8},
    "relaxed": {"effort": -1.5, "extrapolate": True},
    "codebooks": {"effort": 1, "codebooks": CODEBOOKS},
    "quality": {"style": FIXTURES / "released/happy.yaml"},
    "happy": {"style": "happy"},
    "uneven": {"rate": 2, "rate_method": "uneven"},
    "style": {"style": FIXTURES / "released/style.yaml"},
    "near": {"towards": PARTNER, "strength": 0.3},
    "far": {"towards": PARTNER, "strength": 0.8, "expanded": True},
    "reduction": {"reduction": 1},
    "unreduced": {"reduction": 0},
    "phones": {"reduction": 0.5, "reduction_method": "phones"},
    "disfluency": {"disfluency": 0.7},
    "strict": {"strict": True},
    "together": {"rate": 1.3, "pitch": -2, "volume": 2, "effort": 0.6},
    "ssml": {"ssml": True},
    "noise": {"noise": True, "snr": 0},
    "noise-together": {"noise": True, "mode": "equal-power", "rate": 1.4, "pitch": 2, "effort": 1},
}
_BANDS_HZ = np.geomspace(150, 7500, 13)
_FLOOR_DB = -70


@cache
def stored_voice(name):
    return api.load_voice(FIXTURES / VOICES[name][0])


def speak(name, case, **changes):
    """Return the samples, and the time at which each phone ends."""
    voice, (_, text, partner) = stored_voice(name), VOICES[name]
    controls = {k: stored_voice(partner) if v is PARTNER else v for k, v in CONTROLS[case].items()}
    controls |= changes
    if controls.pop("noise", False):
        noise = np.random.default_rng(0).normal(0, 0.02, voice.rate_hz), voice.rate_hz
        return voice.in_noise(text, noise, **controls).speech, []
    if controls.get("ssml"):
        first, second, rest = text.split(" ", 2)
        text = (
            f'<emphasis>{first}</emphasis> {second}<break time="300ms"/> '
            f'<prosody rate="130%" pitch="+2st" volume="-4dB">{rest}</prosody>'
        )
    blocks = list(voice.timed(text, **controls))
    ends_s = [phone.end_s for block in blocks for phone in block.phones]
    return np.concatenate([block.samples for block in blocks]), ends_s


def measure(name, samples, ends_s):
    """Praat tracks the pitch and SciPy takes the spectrum, so no code of ours judges itself."""
    rate_hz = stored_voice(name).rate_hz
    pitch = parselmouth.Sound(samples.astype(float), rate_hz).to_pitch(0.02, 60, 400)
    hz, _, powers = signal.spectrogram(samples, rate_hz, "hann", rate_hz // 10, rate_hz // 20)
    bands = np.add.reduceat(powers * hz[1], np.searchsorted(hz, _BANDS_HZ))[:-1]
    return {
        "ends_s": np.array([*ends_s, len(samples) / rate_hz], np.float32),
        "f0_hz": pitch.selected_array["frequency"].astype(np.float16),
        "level_db": np.float32(10 * np.log10(np.mean(np.square(samples)))),
        "bands_db": np.maximum(10 * np.log10(bands.T + 1e-20), _FLOOR_DB).astype(np.float16),
    }


def differences(then, now):
    """Name the ways in which two results of `measure` differ by more than rounding can explain."""
    n_pitches, n_frames = (min(len(then[key]), len(now[key])) for key in ("f0_hz", "bands_db"))
    f0_hz = np.array([own["f0_hz"][:n_pitches] for own in (then, now)], float)
    semitones = 12 * np.diff(np.log2(f0_hz[:, f0_hz.all(axis=0)]), axis=0)
    bands_db = np.array([own["bands_db"][:n_frames] for own in (then, now)], float)
    is_same = {
        "durations": then["ends_s"].shape == now["ends_s"].shape
        and np.abs(then["ends_s"] - now["ends_s"]).max() < 0.012,
        "pitch": np.percentile(np.abs(semitones), 75) < 0.2,
        "level": abs(then["level_db"] - now["level_db"]) < 0.3,
        "spectrum": np.abs(np.diff(bands_db, axis=0)).mean() < 0.5,
    }
    return [name for name, same in is_same.items() if not same]


def flags(command=voicewright, path="voicewright"):
    """Return what each argument and option of each command accepts, and its default."""
    found = {}
    arguments = [own for own in command.params if isinstance(own, click.Argument)]
    for parameter in command.params:
        about = parameter.to_info_dict()
        default = about["default"] if isinstance(about["default"], str | float | int) else None
        facts = {key: about.get(key) for key in ("required", "nargs", "multiple", "is_flag")}
        facts |= {"default": default, "choices": list(about["type"].get("choices", ()))}
        place = [f"argument {arguments.index(parameter)}"] if parameter in arguments else None
        found |= {f"{path} {name}": facts for name in place or about["opts"]}
    for name, own in getattr(command, "commands", {}).items():
        found |= flags(own, f"{path} {name}")
    return found


def signatures():
    """Return the place and the default of each parameter of each public function and method."""
    named = {name: getattr(api, name) for name in api.__all__}
    for owner in ("Voice", "Progress"):
        members = vars(named[owner]).items()
        named |= {f"{owner}.{name}": own for name, own in members if not name.startswith("_")}
    found = {f"Speech.{name}": {"place": n} for n, name in enumerate(api.Speech._fields)}
    for name, own in named.items():
        found[name] = {}
        parameters = inspect.signature(own).parameters if inspect.isfunction(own) else {}
        for n, parameter in enumerate(parameters.values()):
            is_plain = isinstance(parameter.default, str | float | int | tuple | None)
            found[f"{name}({parameter.name})"] = {
                "place": n if parameter.kind < parameter.KEYWORD_ONLY else None,
                "required": parameter.default is parameter.empty,
                "default": repr(parameter.default) if is_plain else None,
            }
    return found


def _record():
    sounds = dict(np.load(SOUNDS)) if SOUNDS.exists() else {}
    for name in VOICES:
        for case in CONTROLS:
            try:
                measures = measure(name, *speak(name, case))
            except api.InputError:
                continue
            sounds = {f"{name} {case} {key}": own for key, own in measures.items()} | sounds
    np.savez_compressed(SOUNDS, **sounds)
    known = json.loads(INTERFACE.read_text()) if INTERFACE.exists() else {}
    rows = sorted((flags() | signatures() | known).items())
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in rows)
    INTERFACE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    _record()
