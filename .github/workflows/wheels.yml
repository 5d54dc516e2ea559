# Builds one abi3 wheel on each platform, then installs and tries it there.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  wheel:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # Both ends of the supported Pythons are tried on each system.
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu, python: "3.10" }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, python: "3.13" }
          - { runner: macos-15-intel, target: x86_64-apple-darwin, python: "3.10" }
          - { runner: macos-15, target: aarch64-apple-darwin, python: "3.13" }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, python: "3.10" }
          - { runner: windows-11-arm, target: aarch64-pc-windows-msvc, python: "3.13" }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}

      - name: Build
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --locked --out dist

      - name: Use it without extras
        run: |
          python -m pip install --only-binary :all: dist/mqap-*-cp310-abi3-*.whl
          cd "$RUNNER_TEMP"
          python -c "import mqap; mqap.show_versions()"
          mqap solve Gar60-2fl-1uni --seed 1 --output front.json
          mqap evaluate Gar60-2fl-1uni front.json
          mqap experiment "$GITHUB_WORKSPACE/examples/study.toml" runs

      - name: Read and write a workbook
        run: |
          wheels=(dist/mqap-*.whl)
          python -m pip install --only-binary :all: "${wheels[0]}[analysis,excel,testing]"
          mqap solve examples/plant.xlsx --evaluations 1e6 --seed 1 --layout "$RUNNER_TEMP/layout.xlsx"
          test -s "$RUNNER_TEMP/layout.xlsx"

      - name: Check the kernel and the frozen seeded results
        run: |
          python -m pip install pytest pytest-timeout
          python -m pytest tests/test_deltas.py
          python -m pytest tests/test_release.py -k "keep_their_seeded_results or change_only_on_purpose"

      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: dist/*.whl
          if-no-files-found: error
