"""Each stored voice must sound as it did, under every control that it took."""

import numpy as np
import pytest
from released import SOUNDS, VOICES, differences, measure, speak

THEN = {}
for key, array in np.load(SOUNDS).items():
    name, case, quantity = key.split()
    THEN.setdefault((name, case), {})[quantity] = array


@pytest.mark.parametrize(("name", "case"), sorted(THEN))
def test_a_stored_voice_sounds_as_it_did(name, case):
    assert differences(THEN[name, case], measure(name, *speak(name, case))) == []


@pytest.mark.parametrize("name", VOICES)
@pytest.mark.parametrize(
    ("case", "fault", "noticed"),
    [
        ("plain", {"pitch": 1}, "pitch"),
        ("pitch", {"pitch": 2}, "pitch"),
        ("plain", {"rate": 1.05}, "durations"),
        ("plain", {"volume": -1}, "level"),
        ("tense", {"effort": 0}, "spectrum"),
        ("codebooks", {"effort": 0}, "spectrum"),
        ("quality", {"style": None}, "spectrum"),
    ],
)
def test_a_small_fault_would_be_noticed(name, case, fault, noticed):
    assert noticed in differences(THEN[name, case], measure(name, *speak(name, case, **fault)))
