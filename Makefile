PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: demo test lint constraints

demo: .venv/.installed
	@exec $(BIN)/midp-portal demo --port $(PORT)

test: .venv/.installed-dev
	$(BIN)/pytest $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	@set -e; export MIDP_HOME="$$(mktemp -d)"; trap 'rm -rf "$$MIDP_HOME"' EXIT; set -x; \
	$(BIN)/mypy; \
	DATABASE_URL= $(BIN)/midp-portal makemigrations --check --dry-run

# Keeps the pins that still fit. ARGS=--upgrade moves them all to the latest releases.
constraints: | .venv/.installed-dev
	$(BIN)/uv pip compile pyproject.toml --quiet --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --output-file constraints.txt $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Python 3.11 or later is needed. Name one with: make PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv ..."
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with the development tools ..."
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	@touch .venv/.installed $@
