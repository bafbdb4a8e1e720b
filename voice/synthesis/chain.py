"""The one speaking chain. The voice supplies each link, and the controls' steps change it."""

from ...core.threads import one_blas_thread
from ..links import Prosody, Sentence, Step, Track, Waveform
from ..protocol import AnyVoice


@one_blas_thread()
def synthesise(voice: AnyVoice, sentence: Sentence) -> Waveform:
    waveform = voice.vocode(sentence, *generate_track(voice, sentence))
    for step in _common_steps(voice, sentence):
        waveform = step.on_audio(waveform, sentence)
    return waveform


@one_blas_thread()
def generate_track(voice: AnyVoice, sentence: Sentence) -> tuple[Prosody, Track]:
    prosody = voice.predict_prosody(sentence)
    for step in _common_steps(voice, sentence):
        prosody = step.on_prosody(prosody, sentence)
    track = voice.generate_frames(sentence, prosody)
    for step in _common_steps(voice, sentence):
        track = step.on_frames(track, sentence)
    return prosody, track


def _common_steps(voice: AnyVoice, sentence: Sentence) -> list[Step]:
    return [step for step in sentence.controls.steps if not isinstance(step, voice.native_steps)]
