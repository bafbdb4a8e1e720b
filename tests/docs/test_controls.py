"""The manual's table of controls, and SSML's ranges, agree with the source's tables."""

import re

import pytest
from docs.manual import ROOT, read_prose

from voicewright.text.ssml.prosody import ProsodyMarkup, apply_prosody
from voicewright.voice.controls.table import CONTROLS, NUMBER, flag
from voicewright.voice.kinds import KINDS


def test_the_table_says_which_control_works_on_which_kind():
    section = read_prose(ROOT / "docs/controls.md").split("## Which control")[1].split("\n## ")[0]
    head, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"\|.*", section)
    )
    assert head[2:] == [f"`{kind}`" for kind in KINDS]
    written = {name: row[1:] for row in rows for name in re.findall("`(.*?)`", row[0])}

    needs = {"--noise": None}
    for name, control in CONTROLS.items():
        if any(control.choices.values()):
            needs |= {f"{flag(name)} {choice}": own for choice, own in control.choices.items()}
        else:
            needs[flag(name)] = CONTROLS[control.goes_with or name].needs or control.needs
        if control.form == NUMBER:
            assert written[flag(name)][0] == "{:g} to {:g}".format(*control.limits), name
    assert {name: row[1:] for name, row in written.items()} == {
        name: ["yes" if own in (None, *kind.abilities) else "no" for kind in KINDS.values()]
        for name, own in needs.items()
    }


@pytest.mark.parametrize(
    ("name", "field", "form"),
    [("rate", "rate", "{:g}"), ("pitch", "semitones", "{:+g}st"), ("volume", "gain_db", "{:+g}dB")],
)
def test_ssml_takes_the_range_of_each_control_and_nothing_above_it(name, field, form):
    """It may ask for less: 20% is SSML's slowest rate, and `silent` its lowest volume."""
    limits = CONTROLS[name].limits
    for asked, limit in (*zip(limits, limits, strict=True), (limits[1] + 1, limits[1])):
        markup = apply_prosody(ProsodyMarkup(), {name: form.format(asked)}, lambda: 100.0)
        assert getattr(markup, field) == limit
