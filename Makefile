PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin
# Without bytecode, each process that a test starts would compile the project afresh.
unexport PYTHONDONTWRITEBYTECODE
MOVED_CLOCK = $(if $(CLOCK),CLOCK='$(CLOCK)' PYTHONPATH='$(CURDIR)/tests/moved_clock')

.PHONY: demo quick quick-test test coverage bench mutate lint constraints

demo: $(VENV)/.installed
	@exec $(BIN)/midp-portal demo --port $(PORT)

quick: lint quick-test

quick-test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal --ignore tests/journeys $(ARGS)

test: $(VENV)/.installed-dev
	$(MOVED_CLOCK) $(BIN)/pytest -n 3 --dist worksteal $(ARGS)

# Of the quick tests. The journeys run the portal in other processes, which are not measured.
coverage:
	$(MAKE) quick-test ARGS="--cov $(ARGS)"

bench: $(VENV)/.installed-dev $(VENV)/peers/bin/frictionless
	$(BIN)/python -m tests.benchmarks $(ARGS)

# The yardsticks have an environment of their own, so that their pins never meet ours.
$(VENV)/peers/bin/frictionless: | $(BIN)/pip
	$(PYTHON) -m venv $(VENV)/peers
	$(VENV)/peers/bin/pip install --quiet --disable-pip-version-check 'frictionless>=5,<6' 'pandera[polars]'

# By hand, one module at a time: make mutate MODULE=settlement/tagging.py
# TESTS= chooses the tests, and ARGS=--survivors tries only what the last run left alive.
mutate: $(VENV)/.installed-mutmut
	PYTHONHASHSEED=0 $(BIN)/python -m tests.mutation $(MODULE) $(TESTS) $(ARGS)

$(VENV)/.installed-mutmut: $(VENV)/.installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[mutation]'
	@touch $@

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	@set -e; export MIDP_HOME="$$(mktemp -d)"; trap 'rm -rf "$$MIDP_HOME"' EXIT; set -x; \
	$(BIN)/mypy; \
	DATABASE_URL= $(BIN)/midp-portal makemigrations --check --dry-run

# Keeps the present pins. `make constraints KEEP=` moves them all to the latest releases.
# Run it on Python 3.11, so that every pin suits the oldest version supported.
KEEP ?= -c constraints.txt
constraints:
	@set -e; scratch="$$(mktemp -d)"; trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch"; \
	"$$scratch/bin/pip" install --quiet --no-compile $(KEEP) -e '.[dev]'; \
	"$$scratch/bin/pip" freeze --exclude-editable > "$$scratch/pins"; \
	cp "$$scratch/pins" constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Python 3.11 or later is needed. Name one with: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into $(VENV) ..."
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into $(VENV), with the development tools ..."
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch $(VENV)/.installed $@
