import json

import numpy as np
import pytest
from support import run

from voicewright import api

ROW = {"AH0": (500, 1500), "EH": (600, 1800), "AE": (700, 2100), "UW": (300, 900)}


@pytest.fixture
def vowels(tmp_path):
    """EH lies straight between AH0 and AE."""
    keys = ("vowel", "f1_hz", "f2_hz", "f1_sd_hz", "f2_sd_hz")
    rows = [dict(zip(keys, (name, *hz, 40, 120), strict=True)) for name, hz in ROW.items()]
    (path := tmp_path / "vowels.json").write_text(json.dumps({"vowels": rows}))
    return path


@pytest.mark.parametrize("seed", range(5))
def test_effort_rises_with_clarity_and_with_noise(seed):
    mumbled, plain, clear = (api.simulate_trajectory(clarity=c, seed=seed) for c in (-1, 0, 1))
    assert mumbled.length < plain.length < clear.length
    assert mumbled.steps < plain.steps < api.simulate_trajectory(noise=1, seed=seed).steps


@pytest.mark.parametrize("seed", range(12))
def test_avoidance_visits_the_targets_and_nothing_else(seed):
    result = api.simulate_trajectory(rule="avoid", clarity=seed % 2, seed=seed)
    assert result.observed == result.targets


def test_going_round_a_competitor_is_longer(vowels):
    straight, round_about, linear = (
        api.simulate_trajectory(["ae"], vowels=vowels, rule=r)
        for r in ("shortest", "avoid", "linear")
    )
    assert straight.observed == ["AH0", "EH", "AE", "EH", "AH0"]
    assert round_about.observed == ["AH0", "AE", "AH0"]
    assert round_about.length > 1.2 * straight.length
    assert linear.length == pytest.approx(np.sqrt(2), abs=1e-3)


def test_a_low_gaussian_weight_undershoots(vowels):
    paths = (
        api.simulate_trajectory(["UW"], vowels=vowels, rule="tree", clarity=c).path for c in (-1, 1)
    )
    weak, strong = (np.linalg.norm(np.subtract(path, 1), axis=1).min() for path in paths)
    assert strong < 0.05 < 0.2 < weak


def test_the_command_plots_and_names_what_is_wrong(vowels, tmp_path):
    result = run("measure", "trajectory", "UW", "--vowels", vowels, "--plot", tmp_path / "t.png")
    assert "Observed: AH0 UW AH0" in result.out and (tmp_path / "t.png").exists()
    assert "Choose from: AH0 EH AE UW" in run("measure", "trajectory", "X", "--vowels", vowels).err
    vowels.write_text("[1]")
    assert "measure acoustics --json" in run("measure", "trajectory", "--vowels", vowels).err
