# Needs Python 3.10 or later, Rust and make. Each target installs what it lacks into build/env.
VENV := build/env
# On Windows, run make from a POSIX shell such as Git Bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
EXE := .exe
else
PYTHON ?= python3
BIN := $(VENV)/bin
EXE :=
endif
# With the directories, so that removing a file counts as a change.
BUILD_INPUTS := pyproject.toml Cargo.toml Cargo.lock $(shell find rust)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
WEB := python/mqap/_report/plan/web
DENO := DENO_NO_UPDATE_CHECK=1 "$(CURDIR)/$(BIN)/deno"

.PHONY: run test test-oldest test-arm lint bench dist clean
.NOTPARALLEL:

run: $(VENV)/core.installed
	$(BIN)/python -m mqap solve Gar60-2fl-1uni

# The two suites run side by side, and Rust's report follows Python's.
test: $(VENV)/test.installed
	cargo test >build/cargo-test.log 2>&1 & rust=$$!; \
	$(BIN)/python -m pytest; python=$$?; \
	wait $$rust; rust=$$?; cat build/cargo-test.log; \
	test $$python = 0 && test $$rust = 0

# These two need more than make installs: see docs/platforms.md.
test-oldest test-arm: test-%: $(BIN)/uv$(EXE)
	UV="$(BIN)/uv" bash tests/platforms/$*.sh $(ARGS)

lint: $(VENV)/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/python -m mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml mqap._core
	cd $(WEB) && $(DENO) lint && $(DENO) fmt --check && $(DENO) check --quiet main.js
	cargo clippy --locked --all-targets -- -D warnings
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python$(EXE)" \
		cargo clippy --locked --all-targets --features python -- -D warnings
	cargo fmt --check

bench: $(VENV)/bench.installed
	$(BIN)/python benchmarks/speed.py $(ARGS)

# The wheel is built from the sdist. Only the compiled dependencies are reused: tar -m makes the
# crate's own files new.
dist: | $(BIN)/pip$(EXE)
	rm -rf dist build/sdist
	mkdir -p build/sdist
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "maturin>=1.9.4,<2"
	$(BIN)/maturin sdist --out dist
	tar -xmzf dist/*.tar.gz -C build/sdist --strip-components 1
	CARGO_TARGET_DIR="$${CARGO_TARGET_DIR:-$(CURDIR)/target}" $(BIN)/python -m pip wheel \
		--quiet --disable-pip-version-check --no-deps --wheel-dir dist ./build/sdist
	rm -rf build/sdist

clean:
	rm -rf build dist target python/mqap/_core.*so python/mqap/_core*.pyd

$(BIN)/pip$(EXE):
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv$(EXE): | $(BIN)/pip$(EXE)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "uv>=0.8"

$(VENV)/core.installed: $(BUILD_INPUTS) | $(BIN)/pip$(EXE)
	@echo "Building mqap; the first build takes a few minutes."
	$(INSTALL) .
	@touch $@

$(VENV)/%.installed: $(BUILD_INPUTS) | $(BIN)/pip$(EXE)
	@echo "Building mqap and installing its $* extra; the first build takes a few minutes."
	$(INSTALL) ".[$*]"
	@touch $@ $(VENV)/core.installed
