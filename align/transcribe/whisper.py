"""Whisper, decoded greedily, with each word's probability and where it was heard.

The library's own word times keep every attention map of the encoder, which takes gigabytes. Here
hooks keep only the queries and keys of the few heads that follow time.
"""

import importlib.util
import unicodedata
from collections.abc import Iterator, Sequence
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError

DEFAULT_MODEL = "openai/whisper-small"
RATE_HZ, WINDOW_S, FRAME_S = 16000, 30, 0.02
_SIZES = ("tiny", "base", "small", "medium", "large")
_PACKAGES = ("torch", "transformers", "silero_vad", "onnxruntime")
_MAX_TOKENS = 440
# A decoder that has said the same so often, over so many tokens, is in a loop.
_LOOP_REPEATS, _LOOP_TOKENS = 4, 24
_CODES = {"cmn": "zh", "nb": "no", "jv": "jw", "fil": "tl"}
_UNSPACED = ("zh", "yue", "ja", "th", "lo", "my", "km", "bo")


class Word(NamedTuple):
    """``text`` has its leading space. ``attention`` is on each frame, shape (n_frames,)."""

    text: str
    log_probability: float
    attention: Floats


def require_packages() -> None:
    if missing := [name for name in _PACKAGES if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"Transcribing needs {', '.join(missing)}. Run: pip install 'voicewright[asr]'"
        )


def model_name(given: str | Path | None) -> str:
    """A size alone, such as `base`, means OpenAI's model of that size."""
    name = str(given or DEFAULT_MODEL)
    is_size = name.replace(".", "-").split("-")[0] in _SIZES and "/" not in name
    return f"openai/whisper-{name}" if is_size and not Path(name).is_dir() else name


class Whisper:
    def __init__(self, name: str, language: str) -> None:
        import transformers

        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            if transformers.AutoConfig.from_pretrained(name).model_type != "whisper":
                raise InputError(f"{name} is not a Whisper model. Try --model {DEFAULT_MODEL}.")
            self.processor = transformers.WhisperProcessor.from_pretrained(name)
            loader = transformers.WhisperForConditionalGeneration
            self.model = loader.from_pretrained(name, use_safetensors=True).float().eval()
        except (OSError, ValueError):
            raise InputError(
                f"Cannot load the model {name}. Check its name and the network, or give --model "
                f"a folder that holds one, as `hf download {DEFAULT_MODEL} --local-dir FOLDER` "
                "makes."
            ) from None
        base = language.split("-")[0]
        self.language = _CODES.get(base, base)
        self.prompt = self._prompt(name)

    def transcribe(self, windows: Sequence[Floats]) -> list[list[Word]]:
        """Each window is at most `WINDOW_S` of samples at `RATE_HZ`."""
        import torch

        size, layers = self.model.config, self.model.get_decoder().layers
        width = size.d_model // size.decoder_attention_heads
        upper = range(len(layers) // 2, len(layers))
        heads = getattr(self.model.generation_config, "alignment_heads", None)
        heads = heads or [(n, head) for n in upper for head in range(size.decoder_attention_heads)]

        def record(projection: Any, head: int) -> list[Any]:
            outputs: list[Any] = []
            own = slice(head * width, (head + 1) * width)
            hook = projection.register_forward_hook(lambda *a: outputs.append(a[2][..., own] * 1))
            hooks.append(hook)
            return outputs

        hooks: list[Any] = []
        queries = [record(layers[n].encoder_attn.q_proj, head) for n, head in heads]
        keys = [record(layers[n].encoder_attn.k_proj, head) for n, head in heads]
        try:
            with torch.inference_mode():
                tokens, log_probabilities = self._decode(windows)
                attention = sum(
                    (torch.cat(q, 1) @ k[0].mT / width**0.5).softmax(-1)
                    for q, k in zip(queries, keys, strict=True)
                )
        finally:
            for hook in hooks:
                hook.remove()
        # The query that chooses a token is that of the token before it.
        maps = np.asarray(attention)[:, len(self.prompt) - 1 :] / len(heads)
        return [
            list(self._words(*own)) for own in zip(tokens, log_probabilities, maps, strict=True)
        ]

    def _prompt(self, name: str) -> list[int]:
        known = self.processor.tokenizer.get_vocab()
        is_multilingual = getattr(self.model.generation_config, "is_multilingual", True)
        task = [f"<|{self.language}|>", "<|transcribe|>"] if is_multilingual else []
        if not (task[0] in known if task else self.language == "en"):
            raise InputError(
                f"{name} does not know the corpus's language, {self.language}. Name a model that "
                "does with --model, or type the transcripts."
            )
        return [known[token] for token in ("<|startoftranscript|>", *task, "<|notimestamps|>")]

    def _decode(self, windows: Sequence[Floats]) -> tuple[list[list[int]], Floats]:
        """Return each window's tokens, and their log probabilities, (n_windows, n_steps)."""
        import torch

        extract, encode = self.processor.feature_extractor, self.model.get_encoder()
        spectra = (extract(w, sampling_rate=RATE_HZ, return_tensors="pt") for w in windows)
        heard = torch.cat([encode(own.input_features).last_hidden_state for own in spectra])
        end = self.processor.tokenizer.eos_token_id
        # Whisper's own list holds the brackets and signs with which it would describe sounds.
        banned = [n for n in self.model.generation_config.suppress_tokens or () if n < end]
        tokens: list[list[int]] = [[] for _ in windows]
        inputs, cache, scores = torch.tensor([self.prompt] * len(windows)), None, list[Floats]()
        # transformers renamed it in version 5.
        key = "cache" if "cache" in signature(self.model.forward).parameters else "past_key_values"
        unfinished = set(range(len(windows)))
        while unfinished and len(scores) < _MAX_TOKENS:
            step = self.model(
                encoder_outputs=(heard,), decoder_input_ids=inputs, use_cache=True, **{key: cache}
            )
            logits, cache = step.logits[:, -1, : end + 1], step[key]
            logits[:, banned] = -np.inf
            best, inputs = logits.log_softmax(-1).max(-1, keepdim=True)
            scores.append(best.numpy())
            for n in sorted(unfinished):
                tokens[n].append(int(inputs[n]))
                if n_dropped := 1 if tokens[n][-1] == end else looping_tail(tokens[n]):
                    del tokens[n][-n_dropped:]
                    unfinished.remove(n)
        return tokens, np.hstack(scores)

    def _words(self, tokens: list[int], log_probabilities: Floats, maps: Floats) -> Iterator[Word]:
        decode = self.processor.tokenizer.decode
        pieces, starts = [decode([token]) for token in tokens], [0]
        for n, piece in enumerate(pieces[1:], 1):
            is_letter = self.language in _UNSPACED and unicodedata.category(piece[0])[0] != "P"
            # A letter may be spread over several tokens.
            if (piece[0] == " " or is_letter) and decode(tokens[starts[-1] : n])[-1] != "\ufffd":
                starts.append(n)
        for first, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
            # Punctuation is a matter of taste, and is heard in the pause or after it.
            said = [n for n in range(first, end) if any(map(str.isalnum, pieces[n]))]
            if said := said or list(range(first, end)):
                text = decode(tokens[first:end])
                yield Word(text, float(log_probabilities[said].sum()), maps[said].mean(axis=0))


def looping_tail(tokens: Sequence[int]) -> int:
    """Return how many of the last tokens are the turns of a loop, or 0 if there is none."""
    for period in range(1, len(tokens) // _LOOP_REPEATS + 1):
        length = max(_LOOP_REPEATS * period, _LOOP_TOKENS)
        if length <= len(tokens) and tokens[period - length :] == tokens[-length:-period]:
            return length
    return 0
