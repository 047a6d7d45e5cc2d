# Each target sets up what it needs in .venv. It takes Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
PIP := -m pip --quiet --disable-pip-version-check
NATIVE := $(wildcard native/*.py native/src/*.[ch] native/include/striate/*.h)
FUZZ_SECONDS ?= 600
CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/striate-emulated
TOOLS := $(CACHE)/tools/bin
WITH_TOOLS := PATH="$(TOOLS):$$PATH"
PLATFORMS := linux-x86_64 linux-aarch64 win-amd64 macos-arm64

# uv installs several times faster than pip. It is given pip's index, and where it fails pip steps in.
INDEX = $(or $(PIP_INDEX_URL),$(shell $(PYTHON) $(PIP) config get global.index-url 2>/dev/null))
install_with = test -x $(BIN)/uv && $(BIN)/uv pip install --quiet --python $(BIN)/python \
	$(INDEX:%=--default-index '%') --reinstall-package striate pip $(1) || \
	{ $(BIN)/python -m ensurepip >/dev/null && $(BIN)/python $(PIP) install --no-compile $(1); }

# The libraries are compiled as they are first imported, which is far fewer files than pip would do.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo install test pytest lint bench results docs fuzz wheels clean
.PHONY: test-install test-lowest test-windows test-arm64-wheel test-usb test-arm64 test-standalone

demo: install
	$(BIN)/striate demo

install: .venv/installed

test: lint pytest

pytest: .venv/test-tools
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile

lint: .venv/test-tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/test-tools
	$(BIN)/striate bench

docs: .venv/docs-tools
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/site
	@echo "Open build/site/index.html"

# With no SECTIONS it only writes docs/results.md again, from the stored figures.
results: .venv/test-tools
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.results $(SECTIONS)

# The targets from here to `clean` are too slow for CI.
fuzz: .venv/test-tools
	$(BIN)/python $(PIP) install atheris
	$(BIN)/python -m tests.fuzz.frames -max_total_time=$(FUZZ_SECONDS)
	$(BIN)/python -m tests.fuzz.model -max_total_time=$(FUZZ_SECONDS)
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/fuzz/engine.sh $(FUZZ_SECONDS)

wheels: $(PLATFORMS:%=wheel-%)
	$(TOOLS)/python tests/wheels.py dist/*.whl

wheel-%: $(TOOLS)/installed
	STRIATE_PLATFORM=$* $(TOOLS)/python -m hatchling build --target wheel

test-lowest: $(TOOLS)/installed
	$(WITH_TOOLS) tests/lowest.sh

test-windows: wheel-win-amd64
	$(WITH_TOOLS) tests/emulated/windows.sh $(TESTS)

test-arm64-wheel: wheel-linux-aarch64 wheel-linux-x86_64
	$(WITH_TOOLS) tests/emulated/arm64_wheel.sh

test-install:
	PYTHON=$(PYTHON) tests/install.sh

test-usb: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/emulated/usb.sh

test-arm64: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/emulated/arm64.sh

test-standalone: install
	PATH="$(CURDIR)/$(BIN):$$PATH" tests/emulated/standalone.sh

clean:
	rm -rf .venv build dist native/striate_native/*.so native/striate_native/_engine.py

$(BIN)/python:
	@echo "Installing Striate into .venv; the first time takes about a minute."
	@$(PYTHON) -m venv --without-pip .venv
	@$(PYTHON) $(PIP) --python $@ install --no-compile uv 2>/dev/null || $(PYTHON) -m venv .venv

$(TOOLS)/installed:
	$(PYTHON) -m venv $(CACHE)/tools
	$(TOOLS)/python -m pip --quiet install --no-compile cffi hatchling lief setuptools uv ziglang
	@touch $@

.venv/installed: pyproject.toml $(NATIVE) | $(BIN)/python
	@$(call install_with,--editable .)
	@touch $@

.venv/test-tools: pyproject.toml $(NATIVE) | $(BIN)/python
	@$(call install_with,--editable '.[test]')
	@touch $@ .venv/installed

.venv/docs-tools: pyproject.toml $(NATIVE) | $(BIN)/python
	@$(call install_with,--editable '.[docs]')
	@touch $@ .venv/installed
