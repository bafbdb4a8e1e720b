"""Labels in scratch files, and what is gathered from them a batch at a time."""

import gc
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from support import SENTENCES

from voicewright.core.work import serial_map, shards
from voicewright.corpus.directory import Corpus
from voicewright.pipeline.inputs.split import locate_files
from voicewright.text.frontend import FrontEnd
from voicewright.text.labels.context import FIELDS, concatenate_contexts, extract_contexts
from voicewright.text.language.loader import load_language
from voicewright.train.data import labels, training_set
from voicewright.train.data.census import collect_values, count_quinphones
from voicewright.train.data.training_set import SpeakerData, TrainingJob, load_examples


@pytest.fixture(scope="module")
def batches():
    """Each has its own table of phones. Some sentences come again, in other batches."""
    front_end = FrontEnd(load_language("en-us"))
    utterances = [front_end.utterance(front_end.words(text)) for text in SENTENCES + SENTENCES[:9]]
    return [extract_contexts(shard) for shard in shards(utterances, 2)]


def test_few_rows_hold_just_the_values_of_all(batches):
    whole, found = concatenate_contexts(batches), collect_values(iter(batches))
    assert found.phones == whole.phones and len(found) < len(whole) / 2
    assert all(set(found.column(field)) == set(whole.column(field)) for field in FIELDS)


def test_quinphones_are_counted_across_batches(batches, tmp_path):
    def spelled(contexts):
        names = [*(phone.ipa for phone in contexts.phones), "absent"]
        return [tuple(names[n] for n in row[:5]) for row in contexts.values]

    expected = Counter(quinphone for batch in batches for quinphone in spelled(batch))
    counts = count_quinphones(iter(batches), concatenate_contexts(batches).phones, tmp_path)
    assert max(expected.values()) > 2
    for batch in batches:
        assert counts.look_up(batch).tolist() == [expected[own] for own in spelled(batch)]


def test_pooled_examples_give_their_labels_without_holding_them(corpus, monkeypatch):
    monkeypatch.setattr(training_set, "_SHARD_SIZE", 7)
    opened = Corpus(corpus)
    files, front_end = locate_files(opened, opened.takes()), opened.front_end
    speakers = [SpeakerData(files, front_end, "reader", "en-us", True)]
    job = TrainingJob(opened, "hsmm", speakers, files, {}, serial_map, 1)
    expected = load_examples(files, front_end, opened.settings.recipe("hsmm"), serial_map)
    tracemalloc.start()
    try:
        examples = job.pool_examples(front_end.diction, ()).all
        for example, own in zip(examples, expected, strict=True):
            assert example.contexts.phones == own.contexts.phones
            assert np.array_equal(example.contexts.values, own.contexts.values)
            assert np.array_equal(example.edges, own.edges) and example.n_frames == own.edges[-1]
            assert example.labels[2:] == own.labels[2:] and example.name == own.name
        labels._read_shard.cache_clear()
        gc.collect()
        with_examples = tracemalloc.get_traced_memory()[0]
        del examples
        held_bytes = with_examples - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 0 < held_bytes / len(files) < 600 < min(own.contexts.values.nbytes for own in expected)
