"""Rebuild configs/base.voice, the model of many speakers that neural voices are fine-tuned from."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from base_augmentation import FORMANTS, NOISE, ROOM, AugmentedSet, Speaker
from base_objectives import PooledVocoder, RecogniserObjective, vocoder_objective
from base_speech import LICENCE, SETS, prepare_corpus

from voicewright.cli.console import Console
from voicewright.configs.yamlfile import BASE_VOICE_FILE
from voicewright.core.files import hash_values
from voicewright.corpus.takes import group_by_speaker
from voicewright.dsp.cepstrum import warping_alpha
from voicewright.dsp.vocoder.parameters import FrameSpec
from voicewright.pipeline.build import run_to_features
from voicewright.pipeline.inputs.split import locate_files, split_utterances
from voicewright.pipeline.runtime.run import open_run
from voicewright.text.diction import MADE, Diction
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language
from voicewright.train.data.diction import count_preferred_variants, default_diction
from voicewright.train.data.examples import Example, count_minutes, sample_evenly
from voicewright.train.data.features import read_features
from voicewright.train.data.training_set import load_examples
from voicewright.train.neural import dataset
from voicewright.train.neural.checkpoints import Checkpoints
from voicewright.train.neural.gradients import differentiate
from voicewright.train.neural.optimiser import Hyperparameters, Schedule, initialise_weights
from voicewright.train.neural.prosody_loss import MelodyObjective, ProsodyObjective
from voicewright.train.neural.spectrum_loss import SpectrumObjective
from voicewright.train.neural.torch_gradients import TorchDifferentiator
from voicewright.train.neural.training import train_networks
from voicewright.train.neural.transfer import FrameSpace, project_rows
from voicewright.voice.gv import GlobalVariance
from voicewright.voice.neural.inputs import PhoneEncoder
from voicewright.voice.neural.networks import Networks, Normalisation
from voicewright.voice.neural.packed import PackedWeights
from voicewright.voice.neural.voice import NeuralVoice
from voicewright.voice.voicefile import write_voice

# So many coefficients resolve the lowest 8 kHz about as finely as a 16 kHz voice's 60.
SPEC, WIDTH = FrameSpec(48000, 80, warping_alpha(48000)), 256
# The steps and the learning rate of each network.
PLAN = {
    "prosody": (4000, 2e-3),
    "melody": (6000, 2e-3),
    "spectrum": (12_000, 1.5e-3),
    "sound": (1500, 4e-3),
    "recogniser": (2000, 3e-3),
}
_AMERICAN = ("slt", "bdl", "readers")
_SHARD_STEPS, _N_SHARDS, _N_VALIDATED, _WAVEFORM_MINUTES = 1500, 2, 4, 4


class Recordings(NamedTuple):
    speaker: str
    set_name: str
    training: list[Example]
    validation: list[Example]
    waveforms: list[dataset.WaveformExample]


def read_set(name: str, root: Path, without: Sequence[str]) -> Iterator[Recordings]:
    with open_run(root, None, Console(), None, None) as run:
        corpus, (aligned, takes) = run.corpus, run_to_features(run, None)
        front_end = corpus.front_end.with_diction(default_diction(corpus))
        recipe = corpus.settings.recipe("neural").labelling
        speakers = group_by_speaker(takes, lambda take: take)
        for speaker, own in speakers.items():
            if (speaker := speaker if len(speakers) > 1 else name) in without:
                continue
            split = split_utterances(corpus, "neural", own, aligned)
            files = locate_files(corpus, split.training)
            training = load_examples(files, front_end, recipe, run.mapper)
            held_out = locate_files(corpus, split.held_out[:_N_VALIDATED] if len(own) > 50 else [])
            sample = {e.name for e in sample_evenly(training, _WAVEFORM_MINUTES) if held_out}
            job = [f for f in files if f.name in sample], root.resolve(), corpus.settings.condition
            validation = load_examples(held_out, front_end, recipe, run.mapper)
            yield Recordings(
                speaker, name, training, validation, dataset.read_waveform_examples(job)
            )


def base_scales(recordings: Sequence[Recordings]) -> Normalisation:
    """Return the scales of the full-band speech, so that the base itself can be heard."""
    specs = [read_features(own.training[0].features)[1] for own in recordings]
    own, spec = max(zip(recordings, specs, strict=True), key=lambda pair: pair[1].rate_hz)
    spaces = (FrameSpace(s, np.ones(s.coefficients + s.bands)) for s in (spec, SPEC))
    scales, matrix = dataset.estimate_scales(own.training), project_rows(*spaces)
    # The coefficients that the recordings' order lacks vary about as much as its last.
    floor = scales.deviations[spec.coefficients - 1]
    deviations = np.sqrt(scales.deviations**2 @ matrix**2).clip(floor)
    return Normalisation(scales.pitch, scales.means @ matrix, deviations)


def make_speaker(own: Recordings, encoder: PhoneEncoder, base: FrameSpace) -> Speaker:
    scales, speech = dataset.estimate_scales(own.training), SETS[own.set_name]
    space = FrameSpace(read_features(own.training[0].features)[1], scales.deviations)
    examples = dataset.AcousticSet(
        *(
            [dataset.make_acoustic_example(example, encoder, scales) for example in part]
            for part in (own.training, own.validation)
        )
    )
    weight = speech.weight * np.sqrt(count_minutes(own.training))
    return Speaker(own.speaker, speech.language, weight, scales, space, base, examples)


def plan_schedules(
    networks: Networks, speakers: Sequence[Speaker], recordings: Sequence[Recordings], share: float
) -> dict[str, Schedule]:
    spoken, changed = (AugmentedSet(speakers, networks.phone_encoder, c) for c in (False, True))
    pairs = zip(speakers, recordings, strict=True)
    vocoders = [vocoder_objective(networks, s, own.waveforms) for s, own in pairs if own.waveforms]
    american = [s for s, own in zip(speakers, recordings, strict=True) if own.set_name in _AMERICAN]
    objectives = {
        "prosody": ProsodyObjective(networks.prosody, spoken),
        "melody": MelodyObjective(networks.melody, spoken),
        "spectrum": SpectrumObjective(networks, changed, shard_steps=_SHARD_STEPS),
        "sound": PooledVocoder(vocoders),
        "recogniser": RecogniserObjective(networks, american),
    }
    # Half precision is four times as fast on processors that have it, and far slower on others.
    has_half = torch.cpu._is_avx512_bf16_supported()
    by_torch = TorchDifferentiator("cpu", torch.bfloat16 if has_half else torch.float32)
    weights, schedules = initialise_weights(networks.shapes, 0), {}
    for name, shapes in networks.parts.items():
        initial, (n_steps, rate) = {key: weights[key] for key in shapes}, PLAN[name]
        settings = Hyperparameters(round(share * n_steps), rate, stops_early=False)
        differentiator = by_torch if name == "spectrum" else differentiate
        schedules[name] = Schedule(
            objectives[name], initial, settings, 0, _N_SHARDS, differentiator
        )
    return schedules


def build_base(recordings: Sequence[Recordings], work: Path, share: float) -> NeuralVoice:
    examples = [example for own in recordings for example in own.training]
    phones = sorted({p for e in examples for p in e.contexts.phones}, key=lambda phone: phone.ipa)
    conditions = [f"speaker {own.speaker}" for own in recordings]
    conditions += sorted({f"language {SETS[own.set_name].language[:2]}" for own in recordings})
    encoder = PhoneEncoder(tuple(phones), (*conditions, FORMANTS, ROOM, NOISE))
    networks = Networks(encoder, SPEC, WIDTH, has_melody=True, has_recogniser=True)
    scales = base_scales(recordings)
    speakers = [make_speaker(r, encoder, FrameSpace(SPEC, scales.deviations)) for r in recordings]
    schedules = plan_schedules(networks, speakers, recordings, share)
    checkpoints = Checkpoints(work / "checkpoints", hash_values(encoder.names, PLAN, share))
    weights, history = train_networks(schedules, checkpoints, Console(), _N_SHARDS)
    american = [own for own in recordings if own.set_name in _AMERICAN]
    habits = count_preferred_variants([example for own in american for example in own.training])
    provenance = {
        "average": True,
        "speaker": "average",
        "credit": "; ".join(dict.fromkeys(SETS[own.set_name].credit for own in recordings)),
        "licence": LICENCE,
        "utterances": len(examples),
        "seconds": round(60 * count_minutes(examples), 1),
        "validation": history,
    }
    front_end = FrontEnd(load_language("en-us"), {}, habits, Diction(MADE))
    neutral = GlobalVariance.neutral(SPEC.coefficients)
    return NeuralVoice(front_end, networks, PackedWeights(weights), scales, neutral, provenance)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds the sets that tools/base_speech.py names")
    parser.add_argument("--without", nargs="+", default=[], help="speakers to keep for testing")
    parser.add_argument("--share", type=float, default=1, help="of the steps, for a trial")
    parser.add_argument("--work", type=Path, default=Path(".cache/base"))
    parser.add_argument("--output", type=Path, default=BASE_VOICE_FILE)
    options = parser.parse_args()
    roots = {name: prepare_corpus(name, options.data, options.work) for name in SETS}
    recordings = [own for name in SETS for own in read_set(name, roots[name], options.without)]
    write_voice(options.output, build_base(recordings, options.work, options.share))


if __name__ == "__main__":
    main()
