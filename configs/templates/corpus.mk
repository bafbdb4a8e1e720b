# Voicewright decides from content what is stale, so every target always asks it.
#
#   make                       build the voice
#   make SOURCE=../recordings  ingest first
#   make evaluate LIMITS="--max mcd=7"

VOICEWRIGHT ?= voicewright
VOICE ?= hsmm
SPEAKER ?=
SOURCE ?=
# A voice to adapt, instead of training from nothing.
BASE ?=
# For every stage, such as --jobs 4, --set KEY=VALUE or --scheduler ADDRESS.
OPTIONS ?=
LIMITS ?=

WHOSE = --voice "$(VOICE)" $(if $(SPEAKER),--speaker "$(SPEAKER)") $(if $(BASE),--base "$(BASE)")

# Each stage uses every core, and they share one corpus, so under `make -j` they still take turns.
.NOTPARALLEL:
.PHONY: all ingest align check features train evaluate report status

all: train

ingest:
	$(if $(SOURCE),$(VOICEWRIGHT) ingest . "$(SOURCE)" $(OPTIONS),@:)

align: ingest
	$(VOICEWRIGHT) align . $(OPTIONS)

check: align
	$(VOICEWRIGHT) check . $(OPTIONS)

features: align
	$(VOICEWRIGHT) features . $(OPTIONS)

train: ingest
	$(VOICEWRIGHT) train . $(WHOSE) $(OPTIONS)

evaluate: train
	$(VOICEWRIGHT) evaluate . --voice "$(VOICE)" $(LIMITS) $(OPTIONS)

report: align
	$(VOICEWRIGHT) report . $(OPTIONS)

status:
	$(VOICEWRIGHT) status . $(WHOSE)
