"""Reading an .htsvoice file. Damage raises one of `DAMAGE_ERRORS`."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...dsp.vocoder.mlpg import WINDOWS
from ...dsp.vocoder.parameters import FrameSpec
from ...text.frontend import FrontEnd
from ...text.labels.context import Contexts
from ...text.labels.htslabels import festival_labels
from ...text.labels.htsquestions import OWN_FORMAT, VoiceLabels
from ...text.language.language import is_language_file
from ...text.language.loader import load_language
from .model import Node, Stream, Tree
from .voice import HtsVoice

_DATA = b"[DATA]\n"
_ENGLISH_FORMAT = "HTS_TTS_ENG"
_RATES_HZ, _HOPS_S, _MAX_STATE_FRAMES = (8000, 96000), (0.001, 0.02), 10_000
_QUESTION = re.compile(r"^\s*QS\s+(\S+)\s*\{(.*)\}", re.MULTILINE)
_TREE = re.compile(r"^\s*\{\*\}\[\d+\]\s*(?:\{([^}]*)\}|(\S+))", re.MULTILINE)


def read_htsvoice(path: Path) -> HtsVoice:
    file = _File(path)
    rate_hz, n_states = round(float(file["SAMPLING_FREQUENCY"])), int(file["NUM_STATES"])
    names = file["STREAM_TYPE"].split(",")
    options = dict(re.findall(r"(\w+)=([^,]*)", file[f"OPTION[{names[0]}]"]))
    if float(options.get("GAMMA", 0)):
        raise file.refusal("has line spectra, and only mel-cepstra (GAMMA=0) can be spoken")
    spectrum, pitch, *filters = (file.stream(name, n_states) for name in names)
    (durations,) = file.trees("DURATION_{}", 2 * n_states, 1)
    spec = FrameSpec(rate_hz, spectrum.n_dims, float(options.get("ALPHA", 0)))
    hop_s = float(file["FRAME_PERIOD"]) / max(rate_hz, 1)
    if not (
        _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]
        and _HOPS_S[0] <= hop_s <= _HOPS_S[1]
        and abs(spec.alpha) < 1
        and (pitch.n_dims, file[f"IS_MSD[{names[1]}]"]) == (1, "1")
        and durations.leaves[:, :n_states].max() < _MAX_STATE_FRAMES
    ):
        raise ValueError("its header is wrong")
    gv_off = _patterns(file.header.get("GV_OFF_CONTEXT", ""))
    (front_end, labels), taps = _front_end(file), next(iter(filters), None)
    return HtsVoice(front_end, labels, spec, hop_s, durations, spectrum, pitch, taps, gv_off, {})


class _File:
    def __init__(self, path: Path) -> None:
        head, _, self.data = path.read_bytes().partition(_DATA)
        lines = head.decode(errors="replace").splitlines()
        self.header = {key: value for key, _, value in (own.partition(":") for own in lines)}
        self._path = path

    def __getitem__(self, key: str) -> str:
        if key not in self.header:
            raise ValueError(f"it has no {key}")
        return self.header[key].strip()

    def refusal(self, reason: str, remedy: str = "Speak it with hts_engine") -> InputError:
        return InputError(f"{self._path} {reason}. {remedy}.")

    def blocks(self, key: str) -> Iterator[bytes]:
        for span in self[key].split(","):
            first, last = map(int, span.split("-"))
            if last >= len(self.data):
                raise ValueError("it is cut short")
            yield self.data[first : last + 1]

    def stream(self, name: str, n_states: int) -> Stream:
        windows = [list(map(float, own.split()[1:])) for own in self.blocks(f"STREAM_WIN[{name}]")]
        if windows != [[1.0], *WINDOWS[1:].tolist()][: len(windows)]:
            raise self.refusal("has unusual windows for its dynamic features")
        n_dims, has_weight = int(self[f"VECTOR_LENGTH[{name}]"]), self[f"IS_MSD[{name}]"] == "1"
        trees = self.trees(f"STREAM_{{}}[{name}]", 2 * n_dims * len(windows) + has_weight, n_states)
        has_gv = self[f"USE_GV[{name}]"] == "1"
        gv = self.trees(f"GV_{{}}[{name}]", 2 * n_dims, 1)[0] if has_gv else None
        return Stream(n_dims, len(windows), trees, gv)

    def trees(self, key: str, n_columns: int, n_trees: int) -> list[Tree]:
        (numbers,), (text,) = (self.blocks(key.format(part)) for part in ("PDF", "TREE"))
        counts = np.frombuffer(numbers, "<u4", n_trees)
        rows = np.frombuffer(numbers, "<f4", offset=counts.nbytes).reshape(counts.sum(), n_columns)
        if not np.isfinite(rows).all():
            raise ValueError(f"its {key.format('PDF')} is wrong")
        written = text.decode(errors="replace")
        questions = {name.strip('"'): _patterns(own) for name, own in _QUESTION.findall(written)}
        bodies = _TREE.findall(written) or [("", "only_1")] * n_trees
        trees = []
        for (body, only), leaves in zip(bodies, np.split(rows, counts.cumsum()[:-1]), strict=True):
            cells = (line.replace('"', "").split() for line in body.splitlines() if line.strip())
            nodes = {int(n): (questions[q], _child(no), _child(yes)) for n, q, no, yes in cells}
            trees.append(Tree(_child(only.strip('"')) if only else 0, nodes, leaves))
            _require_sound(trees[-1].root, nodes, len(leaves))
        return trees


def _patterns(listed: str) -> tuple[str, ...]:
    return tuple(filter(None, (own.strip('" \r') for own in listed.split(","))))


def _child(name: str) -> int:
    return int(name.rpartition("_")[2])


def _require_sound(root: int, nodes: dict[int, Node], n_leaves: int) -> None:
    """A node with one parent at most, under a root with none, cannot be on a circle."""
    children = [root, *(child for node in nodes.values() for child in node[1:])]
    if max(children) > n_leaves or sorted(n for n in children if n <= 0) != sorted(nodes):
        raise ValueError("a tree is broken")


def _front_end(file: _File) -> tuple[FrontEnd, Callable[[Contexts], list[str]]]:
    """Trees are of use only with labels like those that they were grown on."""
    format, (code, *phones) = (
        file["FULLCONTEXT_FORMAT"],
        file.header.get("COMMENT", "").split() or [""],
    )
    if format == _ENGLISH_FORMAT:
        language = load_language("en-us")
        return FrontEnd(language), partial(festival_labels, language=language)
    if format != OWN_FORMAT:
        raise file.refusal(f"reads labels of the format {format}, not {_ENGLISH_FORMAT}")
    if not code or is_language_file(code):
        raise file.refusal("names no shipped language", "Use the .voice file that it came from")
    language = load_language(code)
    return FrontEnd(language), VoiceLabels.for_trees(file.data, phones, language).labels
