"""How far a voice's contrast transforms may safely go, towards hypo- and hyper-articulation."""

from collections.abc import Mapping

import numpy as np

from ...core.arrays import Floats
from ...core.audiofile import Audio
from ...dsp.analysis.formants import midpoint_formants
from ...dsp.cepstrum import distortion_db
from ...dsp.frames import HOP_S
from ...dsp.vocoder.parameters import Frames, power_spectra, scale_power
from ...dsp.vocoder.pulses import vocode_pulses
from ...text.labels.context import Contexts
from ...text.phones import Phone
from ...voice.hsmm.contrast import ContrastTransform, StreamTransform
from ...voice.hsmm.model import N_STATES, SPECTRUM, States
from ...voice.hsmm.voice import HsmmVoice

_ALPHAS = np.arange(1, 21) / 10
# At the least contrast there are no words left, so hypo-articulation stops this far along.
_HYPO_SHARE = 0.7
# Twice as far still gives plausible vowels, but nearly doubles the word errors in quiet.
_MAX_SHIFT_DB = 4.0
# A formant may go this far outside the voice's own vowels, and one vowel in five may lose one.
_FORMANT_MARGIN, _MIN_PLAUSIBLE_SHARE = 1.2, 0.8
_STEADY_FRAMES, _STEADY_HZ, _STEADY_APERIODICITY_DB = 14, 100.0, -30.0


def limit_transform(
    voice: HsmmVoice,
    contexts: Contexts,
    plain: States,
    streams: Mapping[str, StreamTransform],
    competitors: Mapping[Phone, Phone],
) -> ContrastTransform:
    """Judge by the middle of each phone that has a competitor, as it is on average."""
    width, middle, own = voice.spec.coefficients, N_STATES // 2, streams[SPECTRUM]
    statics, phones = plain[SPECTRUM].means[middle::N_STATES, :width], contexts.column("phone")
    seen = {contexts.phones[n]: n for n in np.unique(phones)}
    moving = [phone for phone in seen if competitors.get(phone, phone) != phone]
    if not moving:
        return ContrastTransform(streams, 0.0, 0.0)
    means: Floats = np.zeros((len(contexts.phones), width))
    means[list(seen.values())] = [statics[phones == n].mean(axis=0) for n in seen.values()]
    shifts = own.slopes[:, middle, :width] * means + own.biases[:, middle, :width]
    means, shifts = voice.gv.apply_weighted(means, np.ones(1)), shifts * voice.gv.gains
    rows = [seen[phone] for phone in moving]
    # Two phones that are each other's competitors meet halfway.
    limits = [0.5 if competitors.get(t := competitors[p], t) != t else 1.0 for p in moving]
    shift_db = np.sqrt(np.mean(distortion_db(0 * shifts[rows], shifts[rows]) ** 2))
    alphas = _ALPHAS[: max(np.count_nonzero(_ALPHAS * shift_db <= _MAX_SHIFT_DB), 1)]
    vowels = [seen[p] for p in moving if p.is_vowel and "diphthong" not in p.features]
    if vowels:
        n_plausible = _count_plausible_steps(voice, means[vowels], shifts[vowels], alphas)
        alphas = alphas[: max(n_plausible, 1)]
    hypo_limit = round(_HYPO_SHARE * float(np.median(limits)), 2)
    return ContrastTransform(streams, hypo_limit, -float(alphas[-1]))


def _count_plausible_steps(voice: HsmmVoice, means: Floats, shifts: Floats, alphas: Floats) -> int:
    """Return how many of the steps away from the competitors leave the vowels plausible."""
    plain = _measure_formants(voice, means)
    is_known = np.isfinite(plain).all(axis=1)
    if not is_known.any():
        return len(alphas)
    low, high = plain[is_known].min(axis=0), plain[is_known].max(axis=0)
    for count in range(len(alphas), 0, -1):
        found = _measure_formants(voice, (means - alphas[count - 1] * shifts)[is_known])
        is_inside = (found > low / _FORMANT_MARGIN) & (found < high * _FORMANT_MARGIN)
        if is_inside.all(axis=1).mean() >= _MIN_PLAUSIBLE_SHARE:
            return count
    return 0


def _measure_formants(voice: HsmmVoice, cepstra: Floats) -> Floats:
    """Hold each vowel on a low note, which shows formants best, giving shape (n_vowels, 2)."""
    held, spec = cepstra.repeat(_STEADY_FRAMES, axis=0), voice.spec
    aperiodicity_db = np.full((len(held), spec.bands), _STEADY_APERIODICITY_DB)
    frames = Frames(held, np.full(len(held), _STEADY_HZ), aperiodicity_db)
    frames = scale_power(frames, 0.01 / power_spectra(frames, spec).mean(axis=1))
    samples = np.concatenate([vocode_pulses(frames, spec), np.zeros(spec.rate_hz // 20)])
    middles_s = (np.arange(len(cepstra)) + 0.6) * _STEADY_FRAMES * HOP_S
    return midpoint_formants(Audio(samples, spec.rate_hz), [(s, s) for s in middles_s])
