import pytest

from voicewright.configs.settings import load_settings
from voicewright.core.errors import InputError


def load(tmp_path, text, overrides=None):
    (tmp_path / "corpus.yaml").write_text(text)
    return load_settings(tmp_path / "corpus.yaml", overrides)


def test_overrides_beat_the_file_which_beats_the_defaults(tmp_path):
    text = "format: 1\nalign: {passes: 3, rounds: 4}\n"
    align = load(tmp_path, text, {"align.rounds": "5", "align.mixtures": "[1, 4]"}).align
    assert (align.passes, align.rounds, align.mixtures, align.engine) == (3, 5, [1, 4], "hmm")


def test_words_that_yaml_would_convert_stay_text(tmp_path):
    settings = load(tmp_path, "format: 1\nlanguage: no\nspeaker: 007\n")
    assert (settings.language, settings.speaker) == ("no", "007")


def test_a_recipe_extends_another(tmp_path):
    text = "format: 1\nvoices:\n  small: {trees: 1}\n  tiny: {extends: small, clusterings: 1}\n"
    recipe = load(tmp_path, text).recipe("tiny")
    assert (recipe.trees, recipe.clusterings, recipe.labels) == (1, 1, "lexicon")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format: 1\nalign:\n  engin: hmm\n", r"yaml:3: `align.engin` .* Did you mean `engine`"),
        ("format: 1\nvoices:\n  a:\n    tres: 2\n", r"yaml:4: .* Did you mean `trees`"),
        ("format: 1\nalign: {passes: many}\n", r"yaml:2: `align.passes` .*integer"),
        ("format: 1\nspeaker: a\nspeaker: b\n", r"yaml:3: `speaker` is given twice"),
        ("format: 1\nalign:\n\tpasses: 2\n", r"yaml:3: not valid YAML"),
        ("format: 2\n", r"has format 2.*Upgrade"),
        ("format: 1\nvoices: {../a: {}}\n", r"names a file"),
        ("format: 1\na: &a [*a]\n", r"nested over 32 deep"),
    ],
)
def test_faults_name_their_line_and_remedy(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
