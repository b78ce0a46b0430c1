name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # .ci/run installs Debian's packages, as root.
    timeout-minutes: 120
    env:
      REFERENCE_DATA: optional # It is not in the repository.
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The upgrade tests run the code of earlier releases.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
