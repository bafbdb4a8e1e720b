"""From aligned recordings to a neural voice."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import loky

from ...configs.settings import BASE, NeuralRecipe
from ...configs.yamledit import set_numbers
from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.work import map_shards, shards
from ...corpus.directory import SETTINGS_FILE
from ...corpus.takes import Omission, format_omissions
from ...text.diction import MADE, Diction
from ...text.frontend import FrontEnd
from ...text.labels.positions import CATEGORICAL_FIELDS
from ...text.language.language import Language, is_language_file
from ...text.language.loader import load_language
from ...text.syntax.fields import SYNTAX_FIELDS
from ...voice.gv import GlobalVariance
from ...voice.neural.inputs import CATEGORIES, PhoneEncoder
from ...voice.neural.networks import Networks, Normalisation
from ...voice.neural.packed import PackedWeights
from ...voice.neural.voice import NeuralVoice
from ..data.diction import configure_diction, count_preferred_variants, learn_diction
from ..data.examples import Example, count_minutes, sample_evenly
from ..data.features import read_features
from ..data.training_set import omit_crashes
from ..gv import estimate_global_variance
from ..trainer import Trainer
from . import dataset
from .batches import Differentiator, Objective
from .calibration import match_pitch_range, shortest_filler, strengthen_phones
from .checkpoints import Checkpoints
from .dataset import AcousticExample, AcousticSet, WaveformExample, split_validation
from .gradients import differentiate
from .optimiser import Schedule, initialise_weights
from .plan import Plan, fit_steps, plan_adaptation, plan_timbre, plan_training
from .prosody_loss import MelodyObjective, ProsodyObjective
from .recognition_loss import RecognitionLoss
from .spectrum_loss import SpectrumObjective
from .training import time_steps, train_networks
from .transfer import FrameSpace, language_condition, transfer_base
from .vocoder_loss import VocoderObjective

# The excitation filter network is small, and learns no more from more.
_WAVEFORM_MINUTES = 20
_SHARD_SIZE = 24
# Stronger phones widen the spectrum too. Both in full would make the voice less like its speaker.
_GV_SHARE = 0.6
# What a voice was kept from learning would count as variance that it lacks.
_FOREIGN_GV_SHARE = 0.3
_MIN_SECONDS, _MIN_ADVISED_SECONDS = 3, 50


class _Start(NamedTuple):
    """The speech, and the networks before they learn from it."""

    examples: list[Example]
    acoustic: list[AcousticExample]
    waveforms: list[WaveformExample]
    scales: Normalisation
    networks: Networks
    weights: dict[str, Floats]


class NeuralTrainer(Trainer[NeuralRecipe, NeuralVoice]):
    def train(self, provenance: Mapping[str, Any], key: str) -> tuple[NeuralVoice, list[Omission]]:
        (start, left_out), corpus = self._prepared, self.job.corpus
        checkpoints, networks = Checkpoints(self._checkpoint_folder, key), start.networks
        weights, history = train_networks(
            self._schedules(), checkpoints, corpus.progress, self._n_threads
        )
        voice = NeuralVoice(
            self._make_front_end(start.examples),
            networks,
            PackedWeights(weights),
            start.scales,
            GlobalVariance.neutral(networks.spec.coefficients),
            {**provenance, "validation": history},
            corpus.domain if corpus.language.shares_phone_set(self._language) else None,
        )
        gv_strength = self.recipe.global_variance
        if self._adapts_average:
            voice, gv_strength = strengthen_phones(voice, start.examples), _GV_SHARE * gv_strength
        if self.recipe.speaks:
            gv_strength *= _FOREIGN_GV_SHARE
        if networks.has_melody:
            voice = match_pitch_range(voice, start.acoustic)
        gv = estimate_global_variance(voice.frames, start.examples, gv_strength)
        return replace(voice, gv=gv, filler_frames=shortest_filler(start.examples)), left_out

    @staticmethod
    def attach_parses(voice: NeuralVoice, paths: Sequence[Path]) -> NeuralVoice:
        return replace(voice, front_end=voice.front_end.load_parses(paths))

    def fit_to_minutes(self, minutes: float) -> None:
        """The count goes into corpus.yaml, so that any machine builds the same voice from it."""
        corpus = self.job.corpus
        steps = fit_steps(minutes, time_steps(self._schedules(), self._n_threads))
        chosen = {"minutes": minutes, "steps": steps}
        set_numbers(corpus.root / SETTINGS_FILE, ("voices", self.job.name), chosen)
        corpus.settings = corpus.settings.change_recipe(self.job.name, **chosen)
        corpus.progress.remark(
            f"{minutes:g} min is {steps:,} steps on this machine. {SETTINGS_FILE} now says so."
        )

    def clean_up(self) -> None:
        shutil.rmtree(self._checkpoint_folder, ignore_errors=True)

    @property
    def _base(self) -> NeuralVoice | None:
        return self.job.bases.get(BASE)

    @property
    def _adapts_average(self) -> bool:
        return bool(self._base and self._base.provenance.get("average"))

    @cached_property
    def _language(self) -> Language:
        """The one that the voice is to speak."""
        speaks, base = self.recipe.speaks, self._base
        if not (speaks and base):
            return self.job.corpus.language
        if speaks in (BASE, base.language):
            return base.front_end.language
        if is_language_file(speaks):
            raise InputError(
                f"{self.job.corpus.root / SETTINGS_FILE}: `speaks` takes a language's code. For a "
                "language of your own, give a --base that speaks it, and write `speaks: base`."
            )
        return load_language(speaks)

    @cached_property
    def _diction(self) -> Diction:
        return configure_diction(self.job.corpus, self.recipe, None)

    @property
    def _extra_fields(self) -> list[str]:
        parsed = [field for kind in self.recipe.syntax.features for field in SYNTAX_FIELDS[kind]]
        return [*CATEGORICAL_FIELDS * (self.recipe.positions == "categorical"), *parsed]

    @property
    def _checkpoint_folder(self) -> Path:
        return self.job.corpus.work_path / "checkpoints" / self.job.name

    @property
    def _n_threads(self) -> int:
        return int(min(self.job.n_threads or loky.cpu_count(), self.recipe.shards))

    @cached_property
    def _prepared(self) -> tuple[_Start, list[Omission]]:
        return omit_crashes(self._prepare, "reading it")

    def _prepare(self, skipped: Sequence[str]) -> tuple[_Start, list[Omission]]:
        job = self.job
        examples, _, _, left_out = job.pool_examples(self._diction, skipped)
        if self._adapts_average:
            self._require_enough(60 * count_minutes(examples), left_out)
        waveforms, scales = self._read_waveforms(examples), dataset.estimate_scales(examples)
        space = FrameSpace(read_features(examples[0].features)[1], scales.deviations)
        phones = {e.contexts.phones[n] for e in examples for n in set(e.contexts.column("phone"))}
        categories = dataset.find_categories(examples, self._extra_fields)
        # The usual inputs have room only for tones that are one digit.
        tones = dataset.find_categories(examples, ["tone"])
        categories += [own for own in tones if own[1] >= CATEGORIES["tone"]]
        encoder = PhoneEncoder((*sorted(phones, key=lambda phone: phone.ipa),), (), (*categories,))
        if base := self._base:
            job.remark_on_unseen(phones, base.networks.phone_encoder.phones, "starts as")
            networks, weights = transfer_base(base, encoder, space, self._language.code)
        else:
            networks = Networks(encoder, space.spec, self.recipe.width)
            weights = initialise_weights(networks.shapes, self.recipe.seed)
        encoder = networks.phone_encoder
        acoustic = [dataset.make_acoustic_example(own, encoder, scales) for own in examples]
        if not base:
            # An input that no recording has would keep its random weights, so it gets none.
            unseen = dataset.find_unseen_inputs(acoustic)
            for stack in networks.phone_stacks:
                weights[f"{stack.name}/in/matrix"][unseen] = 0
        return _Start(examples, acoustic, waveforms, scales, networks, weights), left_out

    def _require_enough(self, seconds: float, left_out: Sequence[Omission]) -> None:
        found = f"{self.job.corpus.root} has only {seconds:.1f} s of speech to learn from"
        advice = "Record at least one minute, and five for a good voice."
        if seconds < _MIN_SECONDS:
            raise InputError(f"{found}. {advice}{format_omissions(left_out)}")
        if seconds < _MIN_ADVISED_SECONDS:
            self.job.corpus.progress.remark(f"{found}, so the likeness will be rough. {advice}")

    def _read_waveforms(self, examples: Sequence[Example]) -> list[WaveformExample]:
        job, corpus = self.job, self.job.corpus
        names = {example.name for example in sample_evenly(examples, _WAVEFORM_MINUTES)}
        batches = shards([own for own in job.used if own.name in names], _SHARD_SIZE)
        jobs = ((batch, corpus.root.resolve(), corpus.settings.condition) for batch in batches)
        done = map_shards(job.mapper, dataset.read_waveform_examples, jobs)
        tracked = corpus.progress.track(done, label="find pulses", total=len(batches))
        return [waveform for batch in tracked for waveform in batch]

    def _plan(self, examples: Sequence[Example]) -> Plan:
        recipe, corpus, base = self.recipe, self.job.corpus, self._base
        minutes = count_minutes(examples)
        if recipe.speaks:
            return plan_timbre(recipe.steps, minutes)
        if not (base and self._adapts_average):
            return plan_training(recipe.steps, minutes, recipe.shards, has_base=bool(base))
        conditions = base.networks.phone_encoder.conditions
        # The base heard no talk, so it has no rhythm for that.
        has_talk = any(own.is_spontaneous or own.n_filled_pauses for own in examples)
        return plan_adaptation(
            recipe.steps,
            minutes,
            knows_rhythm=language_condition(corpus.language.code) in conditions and not has_talk,
            is_reverberant=corpus.settings.condition.denoise == "room",
            has_tones=any(own.contexts.column("tone").max() > 0 for own in examples),
        )

    def _schedules(self) -> dict[str, Schedule]:
        examples, acoustic, waveforms, scales, networks, weights = self._prepared[0]
        speech, sounds = AcousticSet(*split_validation(acoustic)), split_validation(waveforms)
        objectives: dict[str, Objective] = {
            "prosody": ProsodyObjective(networks.prosody, speech),
            "melody": MelodyObjective(networks.melody, speech),
            "spectrum": SpectrumObjective(networks, speech, self._make_recognition_loss()),
            "sound": VocoderObjective(networks.excitation_filter, networks.spec, scales, *sounds),
        }
        plan, recipe = self._plan(examples), self.recipe
        how = recipe.seed, recipe.shards, self._choose_differentiator()
        return {
            name: Schedule(objectives[name], {key: weights[key] for key in part}, plan[name], *how)
            for name, part in networks.parts.items()
        }

    def _make_recognition_loss(self) -> RecognitionLoss | None:
        """The recogniser knows only the base's own language, and would give others its accent."""
        base, start = self._base, self._prepared[0]
        if base and base.networks.has_recogniser and base.language == self._language.code:
            space = FrameSpace(start.networks.spec, start.scales.deviations)
            return RecognitionLoss(base, start.networks.phone_encoder, space)
        return None

    def _choose_differentiator(self) -> Differentiator:
        if not self.recipe.extra_packages:
            return differentiate
        from .torch_gradients import TorchDifferentiator, choose_device

        return TorchDifferentiator(choose_device(self.recipe.device))

    def _make_front_end(self, examples: Sequence[Example]) -> FrontEnd:
        corpus, base = self.job.corpus, self._base
        if base and self.recipe.speaks:
            return self._borrow_front_end(base.front_end)
        variants = count_preferred_variants(examples)
        if base and corpus.language.shares_phone_set(base.front_end.language):
            variants = {**base.front_end.habits, **variants}
        diction = learn_diction(self._diction, examples, examples, self.recipe.phone_bonus)
        return FrontEnd(corpus.language, corpus.lexicon, variants, diction)

    def _borrow_front_end(self, base: FrontEnd) -> FrontEnd:
        """The speaker's habits would bring her accent with them."""
        corpus, language = self.job.corpus, self._language
        lexicon = corpus.lexicon if corpus.language.shares_phone_set(language) else {}
        if language is not base.language:
            return FrontEnd(language, lexicon, diction=Diction(MADE))
        entries = {**base.lexicon.user_entries, **lexicon}
        return FrontEnd(language, entries, base.habits, base.diction)


TRAINER = NeuralTrainer
