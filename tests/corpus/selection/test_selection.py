import gzip
import json
import random
from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array
from support import SENTENCES, run

from voicewright import api
from voicewright.corpus.script import Prompt, read_script
from voicewright.corpus.selection.greedy import Cover, best_first, most_per_phone, rarest_first
from voicewright.corpus.selection.lagrangian import shortest_cover
from voicewright.text.frontend import FrontEnd
from voicewright.text.language.loader import load_language

FRONT_END = FrontEnd(load_language("en-us"))
WORDS = " ".join(SENTENCES).lower().replace(".", "").replace("?", "").split()


def make_cover(counts, costs, need=1):
    counts = np.array(counts, np.float32)
    return Cover(
        csr_array(counts), np.array(costs), np.minimum(counts.sum(axis=0), need).astype(int)
    )


def diphones(texts):
    """Counted from the utterances that a voice would speak."""
    return Counter(p for t in texts for u in FRONT_END.utterances(t) for p in pairwise(u.phones()))


def select(tmp_path, lines, **options):
    (tmp_path / "pool.txt").write_text("\n".join(lines), encoding="utf-8")
    return api.select(tmp_path / "pool.txt", jobs=1, **options)


@pytest.fixture(scope="module")
def pool():
    rng = random.Random(0)
    return [
        " ".join(rng.choices(WORDS, k=rng.randint(4, 9))).capitalize() + "." for _ in range(300)
    ]


@pytest.mark.parametrize("need", [1, 2, 3])
def test_the_shortest_cover_is_the_best_of_all_subsets(need):
    rng = np.random.default_rng(need)
    for _ in range(8):
        counts = rng.poisson(0.5, (10, 8))
        cover = make_cover(counts, counts.sum(axis=1) + rng.integers(1, 6, 10), need)
        subsets = (list(s) for size in range(11) for s in combinations(range(10), size))
        least = min(
            cover.costs[s].sum() for s in subsets if (counts[s].sum(axis=0) >= cover.needs).all()
        )
        chosen, bound = shortest_cover(cover)
        assert (
            bound <= least == cover.costs[chosen].sum() and not cover.residual(chosen).needs.any()
        )


def test_on_a_large_problem_the_bound_is_just_under_the_linear_programs():
    rng = np.random.default_rng(0)
    counts = rng.poisson(4 / np.arange(1, 301) ** 0.9, (1200, 300))
    cover = make_cover(counts, counts.sum(axis=1) + 1, 3)
    relaxed = milp(
        cover.costs,
        constraints=LinearConstraint(np.minimum(counts, 3).T, cover.needs),
        bounds=(0, 1),
    )
    chosen, bound = shortest_cover(cover)
    assert 0.99 * relaxed.fun <= bound <= relaxed.fun + 1
    assert not cover.residual(chosen).needs.any()
    assert cover.costs[chosen].sum() < cover.costs[most_per_phone(cover)].sum()


def test_the_greedy_methods_worked_by_hand():
    # The units occur 3, 3, 2 and 1 times.
    cover = make_cover([[1, 1, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 0, 0]], [9, 3, 4, 2])
    assert best_first(cover, np.ones(4)) == [0, 2]
    assert best_first(cover, 1 / np.array([3, 3, 2, 1])) == [2, 3]
    assert rarest_first(cover) == [2, 3]
    assert most_per_phone(cover) == [3, 2]


@pytest.mark.parametrize("method", ["shortest", "count", "inverse", "rarest"])
def test_every_method_covers_the_pool(tmp_path, pool, method):
    script = select(tmp_path, pool, min_count=2, method=method)
    texts = [prompt.text for prompt in script.prompts]
    offered, held = diphones(pool), diphones(texts)
    assert all(held[pair] >= min(count, 2) for pair, count in offered.items())
    assert script.units_covered == script.units_in_pool == len(offered)
    assert script.lower_bound <= script.phones == held.total() - len(texts)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        # pau N OW1 pau N OW1 N OW1 T AH0 S pau, where the last word is "notice".
        ({"unit": "phone"}, 5),
        ({"unit": "diphone"}, 8),
        ({"unit": "triphone"}, 9),
        ({"unit": "quinphone"}, 8),
        ({"unit": "phone", "by": ["position"]}, 7),
        ({"unit": "word-bigram"}, 3),
    ],
)
def test_units_counted_by_hand(tmp_path, options, count):
    assert select(tmp_path, ["No, no notice."], filtered=False, **options).units_in_pool == count


def test_stress_tells_vowels_apart(tmp_path):
    counts = [
        select(tmp_path, ["Easy."], filtered=False, unit="phone", by=by).units_in_pool
        for by in ([], ["stress"])
    ]
    assert counts == [2, 3]


def test_each_filter_counts_its_own_and_can_be_switched_off(tmp_path):
    lines = [
        SENTENCES[0],
        SENTENCES[0].upper(),
        "Too short.",
        "word " * 30 + "end.",
        "It costs about 5 pounds.",
        "The blorfing cat sat down.",
    ]
    expected = {"repeated": 1, "short": 1, "long": 1, "characters": 1, "guessed": 1, "rare": 0}
    assert select(tmp_path, lines).dropped == expected
    assert select(tmp_path, lines, allow=["long", "guessed"]).pool_sentences == 3
    assert select(tmp_path, lines, filtered=False).pool_sentences == 5


def test_a_wrapped_and_gzipped_book_gives_the_script_of_its_list(tmp_path):
    text = " ".join(SENTENCES)
    lines = "".join(
        f"{word}{chr(10) if n % 11 == 10 else ' '}" for n, word in enumerate(text.split())
    )
    book = f"Legal words go here.\n*** START OF IT ***\n\n{lines}\n\n*** END OF IT ***\nAnd here."
    (tmp_path / "book.gz").write_bytes(gzip.compress(book.replace("\n", "\r\n").encode("utf-16")))
    assert api.select(tmp_path / "book.gz", jobs=1).prompts == select(tmp_path, SENTENCES).prompts


def test_a_budget_is_kept_and_beats_random_sentences(tmp_path, pool):
    script = select(tmp_path, pool, minutes=0.8)
    assert 500 < script.phones <= 0.8 * 660
    assert script.units_covered > 1.15 * len(
        diphones(pool[: round(script.phones / diphones(pool).total() * 300)])
    )
    minutes, percents = np.diff([(0, 0), *script.coverage], axis=0).T
    assert (percents / minutes)[:5].mean() > 1.3 * (percents / minutes)[-5:].mean()


def test_a_top_up_adds_only_what_the_corpus_lacks(tmp_path, pool, built):
    script = select(tmp_path, pool + SENTENCES, top_up=built)
    texts = [prompt.text for prompt in script.prompts]
    assert diphones(texts + SENTENCES).keys() == diphones(pool + SENTENCES).keys()
    assert script.units_already_recorded == len(diphones(SENTENCES) & diphones(pool)) and not {
        *texts
    } & {*SENTENCES}
    assert (
        select(
            tmp_path, ["The baker sold warm bread before sunrise again."], top_up=built
        ).sentences
        == 1
    )


def test_the_command_writes_a_script_a_disjoint_test_script_and_a_plot(tmp_path, pool):
    (tmp_path / "pool").write_text("\n".join(pool))
    files = "-o", "a.txt", "--test-script", "b.txt", "--plot", "c.svg"
    result = json.loads(
        run("select", "pool", "--unit", "phone", "--json", *files, cwd=tmp_path).out
    )
    main, test = ({p.text for p in read_script(tmp_path / name)} for name in ("a.txt", "b.txt"))
    assert len(main) == result["sentences"] and not main & test
    phones = Counter(first for first, _ in diphones(test).elements())
    assert min(phones.values()) >= 2 and len(phones) == result["units_in_pool"] + 1
    assert "Minutes of speech" in (tmp_path / "c.svg").read_text()


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["", "..."], {}, "has no sentence"),
        (["Hi."], {}, r"dropped \(short: 1\)"),
        (SENTENCES, {"language": "elvish"}, "not a language"),
        (SENTENCES, {"min_count": 999}, "No diphone occurs 999 times"),
        (SENTENCES, {"minutes": 0.001}, "Raise --minutes"),
    ],
)
def test_what_cannot_be_done_is_explained(tmp_path, lines, options, message):
    with pytest.raises(api.InputError, match=message):
        select(tmp_path, lines, **options)


def test_scripts_as_people_write_them(tmp_path):
    path = tmp_path / "script.txt"
    path.write_text(
        "id\ttext\n# part one\n../a\tHello.\tgently\n\nb\t#1 fan\t\tex/b.wav\n", "utf-16"
    )
    assert read_script(path) == [
        Prompt("-a", "Hello.", "gently"),
        Prompt("b", "#1 fan", "", "ex/b.wav"),
    ]
    expected = [Prompt("a", 'Say "hi", Jo.'), Prompt("b", "Yes, no.")]
    for text in (
        'My script\t\na\t"Say ""hi"", Jo."\nb\tYes, no.',
        'a,"Say ""hi"", Jo."\nb,Yes, no.',
    ):
        path.write_text(text)
        assert read_script(path) == expected
    path.write_text("Well, yes.\nNo, never.")
    assert [prompt.text for prompt in read_script(path)] == ["Well, yes.", "No, never."]
    path.write_text("a\tOne.\nA\tTwo.\n")
    with pytest.raises(api.InputError, match=r"txt:2: the id A is used twice"):
        read_script(path)
