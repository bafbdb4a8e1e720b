"""The schema of corpus.yaml, voice recipes and rule files."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    SerializeAsAny,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)

from ..core.errors import InputError, NewerFormatError
from .yamlfile import (
    BASE_VOICE_FILE,
    SHIPPED_NAME,
    Document,
    Key,
    deep_merge,
    from_assignments,
    read_document,
    shipped_yaml,
    suggestion,
)

CORPUS_FORMAT = 1
DEFAULT_VOICE = "hsmm"
# The roles of the voices that a recipe may start from.
BASE, SOURCE_VOICE = "base", "source voice"
NO_BASE = "none"
_FRAME_MS = 5


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Section)
Text = Annotated[str, Field(min_length=1)]


class AlignSettings(Section):
    engine: Literal["hmm", "dtw", "mfa"]
    start: Literal["auto", "starter", "dtw", "flat"]
    model: str | None
    reference: str | None
    mfa_model: str | None
    variants: bool
    rules: bool
    without_rules: list[str]
    learn_probabilities: bool
    min_pause_ms: int = Field(ge=0, le=500)
    normalise_power: bool
    trim_silence_ms: int | None = Field(ge=10)
    adapt_speakers: bool
    refine: bool
    prior_frames: float = Field(gt=0)
    rounds: int = Field(ge=1, le=10)
    long_seconds: float = Field(ge=10, le=120)
    mixtures: list[Annotated[int, Field(ge=1, le=64)]] = Field(min_length=1)
    passes: int = Field(ge=1, le=50)
    training_minutes: float = Field(gt=0)


class ConditionSettings(Section):
    level_db: float | None = Field(ge=-40, le=-14)
    high_pass_hz: float | None = Field(ge=10, le=300)
    denoise: bool | Literal["room"]
    trim_margin_ms: int | None = Field(ge=0, le=2000)


class FeatureSettings(Section):
    sample_rate_hz: int | None = Field(ge=16000, le=48000)
    coefficients: int = Field(ge=13, le=100)
    pitch_floor_hz: float | None = Field(ge=40, le=500)
    pitch_ceiling_hz: float | None = Field(ge=100, le=1500)


class MdlFactors(Section):
    spectrum: float = Field(gt=0)
    pitch: float = Field(gt=0)
    aperiodicity: float = Field(gt=0)
    duration: float = Field(gt=0)


class ClassCounts(Section):
    spectrum: int = Field(ge=1, le=64)
    pitch: int = Field(ge=1, le=64)
    aperiodicity: int = Field(ge=1, le=64)
    duration: int = Field(ge=1, le=64)


class Adaptation(Section):
    transform: Literal["mllr", "cmllr"]
    streams: list[Literal["spectrum", "pitch", "aperiodicity", "duration"]] = Field(min_length=1)
    classes: ClassCounts
    min_class_labels: int = Field(ge=1)
    prior_frames: float = Field(gt=0)
    passes: int = Field(ge=1, le=10)
    transform_minutes: float = Field(gt=0, le=60)
    map_frames: float | None = Field(gt=0)


class LeafMapping(Section):
    rule: Literal["none", "data", "structural", "common-phone"]
    source: Literal["trained", "adapted"]
    source_voice: str | None = Field(exclude=True)
    structure_weight: float | None = Field(ge=0, le=1)


class SyntaxSettings(Section):
    features: list[Literal["constituency", "dependency"]]
    parser: str | None
    files: list[str] = Field(exclude=True)


class Recipe(Section):
    """What the pipeline may ask of any kind's recipe.

    One with a setting `base` takes --base, and one with `minutes` takes --minutes. A kind that
    ``keeps_held_out`` puts those utterances in the voice too. One that has a ``shipped_base`` can
    also start from a base of any sample rate.
    """

    kind: str
    only_corrected: bool

    keeps_held_out: ClassVar[bool] = False
    shipped_base: ClassVar[Path | None] = None
    # Settings that a release lacked. Dumps omit them at these values, so its voices stay fresh.
    added: ClassVar[Mapping[str, object]] = {}

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {k: v for k, v in dump(self).items() if (k, v) not in self.added.items()}

    @property
    def extra_packages(self) -> tuple[str, ...]:
        """What training needs. The extra of the kind's name installs them."""
        return ()

    @property
    def cleans(self) -> bool:
        """Whether noisy or reverberant recordings are cleaned without being asked."""
        return False

    @property
    def labelling(self) -> "LabelRecipe":
        """The part that says how recordings are labelled."""
        assert isinstance(self, LabelRecipe)
        return self

    @property
    def pools(self) -> bool:
        """Whether it learns from more than one speaker of one corpus."""
        return False

    @property
    def is_average(self) -> bool:
        return False

    @property
    def needs_base(self) -> bool:
        return False

    @property
    def base_paths(self) -> dict[str, str | None]:
        """By role, the voices that it starts from. All paths are as written."""
        return {BASE: getattr(self, "base", None)}

    @property
    def pooled_paths(self) -> list[str]:
        return []

    @property
    def parse_paths(self) -> list[str]:
        return []

    @property
    def named_files(self) -> list[str | None]:
        return [*self.base_paths.values(), *self.parse_paths]


class LabelRecipe(Recipe):
    """The recipe of a model that learns from full-context labels."""

    labels: Literal["lexicon", "spoken"]
    global_variance: float = Field(ge=0, le=2)
    phone_bonus: float = Field(ge=0, le=10)


class DictionRecipe(LabelRecipe):
    """How the recordings are marked up, and how the voice talks unless it is told otherwise."""

    syntax: SyntaxSettings
    filler_vowel: Literal["own", "plain", "schwa", "made"]
    mixing: Literal["pooled", "read", "spontaneous", "switched", "to-read", "to-spontaneous"]
    reduction: float = Field(ge=0, le=1)
    reduction_method: Literal["words", "phones"]
    disfluency: float = Field(ge=0, le=1)

    @property
    def parse_paths(self) -> list[str]:
        return self.syntax.files


class ModelRecipe(LabelRecipe):
    """How one HSMM is trained from nothing."""

    kind: Literal["hsmm"]
    positions: Literal["absolute", "relational", "categorical"]
    monophone_passes: int = Field(ge=0, le=50)
    clusterings: int = Field(ge=1, le=10)
    trees: int = Field(ge=1, le=32)
    tree_minutes: float = Field(gt=0)
    tied_passes: int = Field(ge=0, le=50)
    boundary_slack_ms: int = Field(ge=0, le=500)
    mdl_factors: MdlFactors
    min_leaf_phones: int = Field(ge=1)
    smoothing_frames: float = Field(ge=0)

    @property
    def slack_frames(self) -> int:
        return round(self.boundary_slack_ms / _FRAME_MS)


class HsmmRecipe(DictionRecipe, ModelRecipe):
    """Paths are left out of dumps: what they name counts by its content."""

    train_on: Literal["speaker", "variety", "all"]
    corpora: list[str] = Field(exclude=True)
    normalise: Literal["none", "speaker", "speaker-and-variety"]
    shared_trees: bool
    variety_questions: bool
    base: str | None = Field(exclude=True)
    adapt_to: list[Literal["variety", "speaker"]]
    adaptation: Adaptation
    mapping: LeafMapping

    @property
    def marks_style(self) -> bool:
        return self.mixing in ("read", "spontaneous", "switched")

    @property
    def adaptations(self) -> list[Literal["variety", "speaker"]]:
        return self.adapt_to or (["speaker"] if self.base else [])

    @property
    def pools(self) -> bool:
        return (self.train_on != "speaker" and not self.base) or "variety" in self.adapt_to

    @property
    def is_average(self) -> bool:
        return self.pools and "speaker" not in self.adaptations

    @property
    def maps_states(self) -> bool:
        return self.mapping.rule != "none"

    @property
    def needs_base(self) -> bool:
        return self.maps_states or bool(self.adapt_to and not self.pools)

    @property
    def base_paths(self) -> dict[str, str | None]:
        source = self.mapping.source_voice if self.maps_states else None
        return {BASE: self.base, SOURCE_VOICE: source}

    @property
    def pooled_paths(self) -> list[str]:
        return self.corpora if self.pools else []

    @property
    def named_files(self) -> list[str | None]:
        return [self.base, self.mapping.source_voice, *self.parse_paths]


class UnitsRecipe(Recipe):
    kind: Literal["units"]
    joins: Literal["crossfade", "smoothed"]
    pitch: Literal["recorded", "joined", "smoothed", "compressed", "predicted"]
    durations: Literal["recorded", "predicted"]
    model: Literal["neural", "hsmm"] | None
    targets: ModelRecipe

    keeps_held_out: ClassVar[bool] = True
    added: ClassVar[Mapping[str, object]] = {"model": None}

    @property
    def has_neural_model(self) -> bool:
        """To change the settings of an HSMM is to ask for one."""
        usual = self.targets.model_dump() == _shipped_recipes()["units"]["targets"]
        return self.model == "neural" if self.model else usual

    @property
    def labelling(self) -> LabelRecipe:
        return self.targets


class NeuralRecipe(DictionRecipe):
    """Dumps leave out the base, which counts by its content, and what does not shape the voice."""

    kind: Literal["neural"]
    steps: int = Field(ge=10, le=10_000_000)
    minutes: float | None = Field(gt=0, exclude=True)
    base: str | None = Field(exclude=True)
    width: int = Field(ge=12, le=1024)
    shards: int = Field(ge=1, le=64)
    device: Literal["auto", "cpu", "cuda", "mps"] = Field(exclude=True)
    seed: int = Field(ge=0)
    clean: bool | None = Field(exclude=True)
    positions: Literal["absolute", "categorical"]
    mixing: Literal["read", "spontaneous", "switched"]
    speaks: str | None

    shipped_base: ClassVar[Path | None] = BASE_VOICE_FILE
    added: ClassVar[Mapping[str, object]] = {
        "syntax": {"features": [], "parser": None}, "filler_vowel": "own", "mixing": "read",
        "reduction": 0, "reduction_method": "words", "disfluency": 0, "positions": "absolute",
        "speaks": None,
    }  # fmt: skip

    @property
    def needs_base(self) -> bool:
        return bool(self.speaks)

    @property
    def extra_packages(self) -> tuple[str, ...]:
        return () if self.base and self.device in ("auto", "cpu") else ("torch",)

    @property
    def cleans(self) -> bool:
        return self.base == SHIPPED_NAME if self.clean is None else self.clean


# By kind. Each has its defaults in recipes/KIND.yaml.
SCHEMAS: dict[str, type[Recipe]] = {
    "hsmm": HsmmRecipe,
    "units": UnitsRecipe,
    "neural": NeuralRecipe,
}


def kinds_taking(setting: str) -> str:
    return " or ".join(kind for kind, schema in SCHEMAS.items() if setting in schema.model_fields)


class RuleEntry(Section):
    change: str
    context: str = "_"
    probability: float = Field(default=0.2, gt=0, lt=1)


class RuleFile(Section):
    rules: dict[str, RuleEntry] = {}
    weak_forms: dict[str, list[Annotated[str, Field(min_length=1)]]] = {}


class Settings(Section):
    format: int
    language: str
    variety: str | None
    speaker: str = Field(min_length=1)
    unnamed_speaker: str | None
    credit: str | None
    licence: str | None
    domain: str | None
    held_out_percent: float = Field(ge=0, le=50)
    align: AlignSettings
    condition: ConditionSettings
    features: FeatureSettings
    voices: dict[str, SerializeAsAny[Recipe]]

    def named_files(self) -> list[str]:
        """Return the paths, as written, of the files that settings make inputs."""
        paths = self.align.model, self.align.reference, self.align.mfa_model
        voices = (path for recipe in self.voices.values() for path in recipe.named_files)
        return list(filter(None, (self.language, self.domain, *paths, *voices)))

    def recipe(self, name: str) -> Recipe:
        if name not in self.voices:
            raise InputError(
                f"There is no voice recipe `{name}`. {suggestion(name, sorted(self.voices))} "
                "To add one, write it under `voices:` in corpus.yaml."
            )
        return self.voices[name]

    def change_section(self, section: str, **changes: Any) -> "Settings":
        return self.model_copy(update={section: getattr(self, section).model_copy(update=changes)})

    def change_recipe(self, name: str, **changes: Any) -> "Settings":
        changed = self.voices | {name: self.voices[name].model_copy(update=changes)}
        return self.model_copy(update={"voices": changed})


def load_settings(path: Path, overrides: Mapping[str, object] | None = None) -> Settings:
    """Lay a corpus.yaml, then dotted ``overrides``, over the defaults."""
    own = read_document(path)
    _check_format(own)
    document = Document(shipped_yaml("defaults.yaml")).overlay(own)
    document = document.overlay(from_assignments(overrides or {}))
    recipes = _recipes(document)
    settings = validate_section(Settings, document.values | {"voices": {}}, document, ())
    voices = {
        name: validate_section(
            SCHEMAS.get(str(values["kind"]), HsmmRecipe), values, document, ("voices", name)
        )
        for name, values in recipes.items()
    }
    return settings.model_copy(update={"voices": voices})


def _check_format(document: Document) -> None:
    number, place = str(document.values.get("format")), document.place(("format",))
    if not number.isdecimal() or int(number) < 1:
        raise InputError(f"{place}: expected the line `format: {CORPUS_FORMAT}`. Put it back.")
    if int(number) > CORPUS_FORMAT:
        raise NewerFormatError(place, "corpus", number, CORPUS_FORMAT)


def shipped_recipe(name: str) -> Recipe:
    values = _shipped_recipes()[name]
    return SCHEMAS[values["kind"]].model_validate(values)


def _shipped_recipes() -> dict[str, dict[str, Any]]:
    recipes = {name: shipped_yaml(f"recipes/{name}.yaml") for name in SCHEMAS}
    targets = {key: recipes["hsmm"][key] for key in ModelRecipe.model_fields}
    recipes["units"] = deep_merge({"targets": targets}, recipes["units"])
    derived = shipped_yaml("recipes/adaptive.yaml") | shipped_yaml("recipes/conversational.yaml")
    for name, values in derived.items():
        changes = dict(values)
        recipes[name] = deep_merge(recipes[changes.pop("extends")], changes)
    return recipes


def _recipes(document: Document) -> dict[str, dict[str, Any]]:
    """Fill in each of the user's recipes from the one that it extends."""
    recipes, own = _shipped_recipes(), document.values["voices"]
    if not isinstance(own, dict):
        raise InputError(f"{document.place(('voices',))}: write recipes as `name: {{key: value}}`.")
    for name, values in own.items():
        place = document.place(("voices", name))
        if not re.fullmatch(r"\w[\w.-]*", name):
            raise InputError(f"{place}: `{name}` names a file, so use letters, digits and dashes.")
        if not isinstance(values or {}, dict):
            raise InputError(f"{place}: write the recipe as indented lines of `key: value`.")
        changes = dict(values or {})
        kind = changes["kind"] if str(changes.get("kind")) in SCHEMAS else DEFAULT_VOICE
        # A corpus from before a neural recipe may have given its name to one of its own.
        is_namesake = recipes.get(name, {}).get("kind") == "neural" and (
            changes.get("kind", "neural") != "neural"
            or any(k in recipes[kind] and k not in recipes[name] for k in changes)
        )
        usual = name if name in recipes and not is_namesake else kind
        parent = str(changes.pop("extends", usual))
        if parent not in recipes:
            advice = suggestion(parent, sorted(recipes))
            raise InputError(f"{place}: no recipe `{parent}` comes before this one. {advice}")
        # A base has its own width, so to choose one is to do without the shipped base.
        if "width" in changes and recipes[parent].get("base") == SHIPPED_NAME:
            changes.setdefault("base", None)
        recipes[name] = deep_merge(recipes[parent], changes)
    return recipes


def validate_section(
    schema: type[S], values: Mapping[str, Any], document: Document, prefix: Key = ()
) -> S:
    """Check the part of a document that lies at ``prefix``, and report every fault."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            path = tuple(map(str, fault["loc"]))
            place, dotted = document.place(prefix + path), ".".join(prefix + path)
            if fault["type"] == "extra_forbidden":
                section: Any = schema
                for part in path[:-1]:
                    is_table = get_origin(section) is dict
                    section = (
                        get_args(section)[1] if is_table else section.model_fields[part].annotation
                    )
                advice = suggestion(path[-1], list(section.model_fields))
                faults.append(f"{place}: `{dotted}` is not a setting. {advice}")
            elif fault["type"] == "missing":
                faults.append(f"{place}: `{dotted}` is missing. Add it.")
            elif fault["type"] in ("model_type", "dict_type"):
                faults.append(f"{place}: `{dotted}` takes indented lines of `key: value`.")
            else:
                need = fault["msg"].split(", unable")[0].removeprefix("Input ")
                faults.append(f"{place}: `{dotted}` {need}, not `{fault['input']}`. Change it.")
        raise InputError("\n".join(faults)) from None
