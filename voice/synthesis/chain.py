"""The one speaking chain. The voice supplies each link, and the controls' steps change it."""

from ..links import Prosody, Sentence, Step, Waveform
from ..protocol import AnyVoice


def synthesise(voice: AnyVoice, sentence: Sentence) -> Waveform:
    prosody = predict_prosody(voice, sentence)
    track = voice.generate_frames(sentence, prosody)
    for step in _common_steps(voice, sentence):
        track = step.on_frames(track, sentence)
    waveform = voice.vocode(sentence, prosody, track)
    for step in _common_steps(voice, sentence):
        waveform = step.on_audio(waveform, sentence)
    return waveform


def predict_prosody(voice: AnyVoice, sentence: Sentence) -> Prosody:
    """Live speech shares the chain as far as this."""
    prosody = voice.predict_prosody(sentence)
    for step in _common_steps(voice, sentence):
        prosody = step.on_prosody(prosody, sentence)
    return prosody


def _common_steps(voice: AnyVoice, sentence: Sentence) -> list[Step]:
    return [step for step in sentence.controls.steps if not isinstance(step, voice.native_steps)]
