"""Voicewright's public Python interface. Nothing outside `__all__` is promised to stay."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core.errors import InputError as InputError
    from ..core.errors import LimitError as LimitError
    from ..core.progress import Progress as Progress
    from ..voice.timings import Speech as Speech
    from ._acoustics import measure_acoustics as measure_acoustics
    from ._acoustics import measure_intelligibility as measure_intelligibility
    from ._convert import convert as convert
    from ._corpus import advise as advise
    from ._corpus import align as align
    from ._corpus import build as build
    from ._corpus import check as check
    from ._corpus import evaluate as evaluate
    from ._corpus import export as export
    from ._corpus import features as features
    from ._corpus import ingest as ingest
    from ._corpus import init as init
    from ._corpus import report as report
    from ._corpus import status as status
    from ._corpus import train as train
    from ._disfluency import learn_disfluency as learn_disfluency
    from ._expression import learn_effort as learn_effort
    from ._expression import learn_style as learn_style
    from ._language import draft_language as draft_language
    from ._language import learn_language as learn_language
    from ._language import pronounce as pronounce
    from ._listening import analyse_listening as analyse_listening
    from ._listening import design_listening as design_listening
    from ._measure import measure_alignment as measure_alignment
    from ._measure import measure_fast_speech as measure_fast_speech
    from ._pitch import measure_pitch as measure_pitch
    from ._selection import select as select
    from ._speech import Voice as Voice
    from ._speech import describe_voice as describe_voice
    from ._speech import load_voice as load_voice
    from ._speech import read_document as read_document
    from ._speech import say as say
    from ._trajectory import simulate_trajectory as simulate_trajectory
    from ._versions import diff_versions as diff_versions
    from ._versions import list_versions as list_versions
    from ._versions import restore_version as restore_version
    from ._versions import save_version as save_version

# Names load at first use, so that a program which only speaks never imports the trainers.
_HOMES = {
    "..core.errors": ["InputError", "LimitError"],
    "..core.progress": ["Progress"],
    "..voice.timings": ["Speech"],
    "._acoustics": ["measure_acoustics", "measure_intelligibility"],
    "._convert": ["convert"],
    "._corpus": [
        "advise", "align", "build", "check", "evaluate", "export", "features", "ingest", "init",
        "report", "status", "train",
    ],
    "._disfluency": ["learn_disfluency"],
    "._expression": ["learn_effort", "learn_style"],
    "._language": ["draft_language", "learn_language", "pronounce"],
    "._listening": ["analyse_listening", "design_listening"],
    "._measure": ["measure_alignment", "measure_fast_speech"],
    "._pitch": ["measure_pitch"],
    "._selection": ["select"],
    "._speech": ["Voice", "describe_voice", "load_voice", "read_document", "say"],
    "._trajectory": ["simulate_trajectory"],
    "._versions": ["diff_versions", "list_versions", "restore_version", "save_version"],
}  # fmt: skip

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
