"""How closely, how soon and how cheaply the loop follows a noise that swells."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import report, sentences_in
from benchmarks.noise.maskers import RATE_HZ, maskers, noise_parser, stretch, swelling
from voicewright import api
from voicewright.dsp.perception.noise import level_db
from voicewright.voice.controls.volume import LEVEL_DB
from voicewright.voice.live.goal import MODES

TARGET = 0.4
_BLOCK = RATE_HZ // 100
_NOTICED_DB, _SMOOTHED_STEPS = -20, 50


def distance(voice: api.Voice, text: str, noise: np.ndarray, **goal: object) -> float:
    """The index is first averaged over each half second of speech, as phones differ anyway."""
    trace = voice.in_noise(text, (noise, RATE_HZ), target=TARGET, **goal).trace
    indices = [moment.esii for moment in trace if moment.is_speech]
    means = map(np.mean, np.array_split(indices, len(indices) // _SMOOTHED_STEPS))
    return float(np.mean([abs(mean - TARGET) for mean in means]))


def reaction_ms(voice: api.Voice, text: str, noise: np.ndarray, mode: str) -> float:
    """Raise the noise by 25 dB in mid-sentence, and time the first change of a tenth."""
    calm = stretch(noise, 0, 10 * RATE_HZ) * 10 ** ((LEVEL_DB - 15) / 20)
    goal = {"mode": mode, "target": TARGET}
    before = voice.in_noise(text, (calm, RATE_HZ), **goal)
    spoken = [moment.seconds for moment in before.trace if moment.is_speech]
    step = round(spoken[len(spoken) // 3] * RATE_HZ)
    calm[step:] *= 10 ** (25 / 20)
    after = voice.in_noise(text, (calm, RATE_HZ), **goal)
    for start in range(step, len(before.speech) - _BLOCK, _BLOCK):
        a, b = (own.speech[start : start + _BLOCK] for own in (before, after))
        if level_db(a - b) - level_db(a) > _NOTICED_DB:
            return 1000 * (start + _BLOCK - step) / RATE_HZ
    return float("inf")


def times_real_time(voice: api.Voice, text: str, noise: np.ndarray, block: int) -> float:
    started_s, live, n_samples = time.process_time(), voice.live(text), 0
    while not live.is_done:
        n_samples += len(live.respond(noise[n_samples : n_samples + block]))
    return round(n_samples / RATE_HZ / (time.process_time() - started_s), 1)


def main() -> None:
    options = noise_parser(__doc__, count=12).parse_args()
    voice = api.load_voice(options.voice)
    sentences = sentences_in(options.sentences)[: options.count]
    text, noises = " ".join(sentences), maskers(options.noises, options.talkers)
    n_samples = len(voice.speak(text)) + RATE_HZ
    swells = {name: swelling(noise, n_samples, LEVEL_DB) for name, noise in noises.items()}
    for mode, goal in {"off": {"motivation": 0}, **{m: {"mode": m} for m in MODES}}.items():
        found = {name: round(distance(voice, text, s, **goal), 3) for name, s in swells.items()}
        report(mode=mode, distance=found, mean=round(np.mean(list(found.values())), 3))
    for mode in MODES:
        times_ms = [reaction_ms(voice, own, noises["speech-shaped"], mode) for own in sentences]
        report(mode=mode, median_reaction_ms=np.median(times_ms), longest_ms=max(times_ms))
    with threadpool_limits(1):
        times_real_time(voice, sentences[0], swells["babble"], _BLOCK)  # loads the compiled code
        for block in (_BLOCK, 10 * _BLOCK):
            speed = times_real_time(voice, text, swells["babble"], block)
            report(block_ms=1000 * block // RATE_HZ, times_real_time=speed)


if __name__ == "__main__":
    main()
