"""Programs and corpora from a release must go on working."""

import json
import shutil

import pytest
from released import FIXTURES, INTERFACE, flags, signatures

from voicewright import api

THEN = json.loads(INTERFACE.read_text())


def test_every_released_flag_name_and_parameter_is_as_it_was():
    now = flags() | signatures()
    assert THEN.keys() - now.keys() == set()
    for name, facts in THEN.items():
        # There may be more choices than there were.
        assert set(facts.get("choices", ())) <= set(now[name].get("choices", ())), name
        assert now[name] | {"choices": []} == facts | {"choices": []}, name


def test_nothing_new_is_required_of_a_released_command_or_function():
    now = flags() | signatures()
    owners = {name.partition("(")[0].partition(" -")[0].partition(" argument")[0] for name in THEN}
    for name in now.keys() - THEN.keys():
        owner = name.partition("(")[0].partition(" -")[0].partition(" argument")[0]
        assert not (owner in owners and now[name].get("required")), name


@pytest.mark.parametrize("voice", ["hsmm", "units", "neural"])
def test_a_corpus_that_the_release_built_has_nothing_to_rebuild(voice, tmp_path):
    root = shutil.copytree(FIXTURES / "released/corpus", tmp_path / "corpus")
    assert api.status(root, voice=voice).up_to_date
    stages = api.build(root, voice=voice, jobs=1).stages
    assert {stage.name: stage.computed for stage in stages if stage.reused} == dict.fromkeys(
        ("align", "features", "train"), 0
    )
