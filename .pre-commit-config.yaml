# The quick part of `make lint`, with the same pinned ruff. Turn it on with
# `.venv/bin/pre-commit install`, once `make lint` has made the environment.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
