PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PROMPTS := .cache/asterisk-prompts
FOLDERS := cli web api pipeline measure export train align corpus voice text dsp configs core

.PHONY: demo test lint fuzz bench wheels windows arm runtimes mfa reference base-voice average-voice \
  starter-model conversation-model homograph-model

demo: $(VENV)/installed demo/allison/corpus.yaml
	$(BIN)/python tools/get_demo_corpus.py $(PROMPTS)
	$(BIN)/voicewright build demo/allison --from $(PROMPTS) --voice neural
	$(BIN)/voicewright say demo/allison/voices/neural.voice \
	  "Hello. This voice was built on your own computer, from 22 minutes of speech." -o demo/hello.wav
	@echo "Play demo/hello.wav"

demo/allison/corpus.yaml: | $(VENV)/installed
	$(BIN)/voicewright init --quiet demo/allison
	cp tools/demo-corpus.yaml $@

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# mypy cannot see that the folders make one package, so it is shown links that do.
lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf .cache/types && mkdir -p .cache/types/voicewright
	for folder in $(FOLDERS); do ln -s ../../../$$folder .cache/types/voicewright/; done
	cd .cache/types && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --strict -p voicewright
	$(BIN)/python tools/check_layers.py

fuzz: $(VENV)/installed
	$(BIN)/python tools/fuzz.py $(OPTIONS)

bench: $(VENV)/installed-dev
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/benchmarks.md." >&2; exit 2; }
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks.speaking.speed "$(DATA)/arctic-slt" "$(DATA)/text/harvard-100.txt" \
	  "$(DATA)/text/pool-en.txt.gz" $(OPTIONS)

wheels: $(VENV)/installed
	$(BIN)/pip install --quiet --editable '.[wheels]'
	$(BIN)/python tools/build_wheels.py $(SYSTEMS)

windows: wheels
	$(if $(SHORT),,$(BIN)/python tools/get_demo_corpus.py $(PROMPTS))
	$(BIN)/python tools/check_system.py windows $(if $(SHORT),,--prompts $(PROMPTS))

runtimes: $(VENV)/installed-dev
	$(BIN)/python tools/check_runtimes.py

mfa: $(VENV)/installed-dev
	$(BIN)/python tools/check_mfa.py

arm: wheels
	$(BIN)/python tools/check_system.py arm

reference: $(VENV)/installed
	$(BIN)/python tools/build_references.py $(VOICES) $(if $(DATA),--data "$(DATA)")

base-voice: $(VENV)/installed
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/neural.md." >&2; exit 2; }
	$(BIN)/python -c "import torch" 2>/dev/null || $(BIN)/pip install --quiet --editable '.[neural]'
	$(BIN)/python tools/build_base.py "$(DATA)"
	$(BIN)/python tools/build_default.py "$(DATA)"

average-voice: $(VENV)/installed
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/adaptation.md." >&2; exit 2; }
	$(BIN)/python tools/build_average.py "$(DATA)" $(OPTIONS)

starter-model: $(VENV)/installed
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/alignment.md." >&2; exit 2; }
	$(BIN)/python tools/build_starter.py $(DATA) $(OPTIONS)

conversation-model: $(VENV)/installed
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/conversation.md." >&2; exit 2; }
	$(BIN)/python -c "import torch" 2>/dev/null || $(BIN)/pip install --quiet --editable '.[neural]'
	OMP_NUM_THREADS=1 $(BIN)/voicewright disfluency learn "$(DATA)/ami-train.txt.gz" \
	  "$(DATA)/icsi-train.txt.gz" -o configs/conversation.model

homograph-model: $(VENV)/installed-dev
	@test -n "$(DATA)" || { echo "Give DATA=FOLDER; see docs/text.md." >&2; exit 2; }
	OMP_NUM_THREADS=1 $(BIN)/python tools/build_homographs.py "$(DATA)" $(OPTIONS)

$(VENV)/installed: pyproject.toml $(wildcard dsp/native/*.[ch] dsp/native/*/*)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
