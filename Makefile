# Each target builds the environment that it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --dist loadgroup -rfEs

.PHONY: demo test quick sweep frozen lint bench clean

demo: .venv/.base
	$(BIN)/nbkf demo

test: .venv/.test
	$(PYTEST) -m "not sweep"

# What most changes can break: every method's contract, with only the default one compiled.
quick: .venv/.test
	$(PYTEST) -m "not sweep" --compile-only=sqrt tests/test_contract.py tests/test_layers.py \
	  tests/frozen

# The tests that compile too much for `make test`.
sweep: .venv/.test
	$(PYTEST) -m sweep

# Renew the generated C and the digests of LLVM that tests/frozen holds the generators to.
frozen: .venv/.test
	$(BIN)/python -m tests.frozen.renew tests/frozen

# mypy cannot follow the mapping of kernels/ to nbkf.kernels, so it reads an installed copy.
lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lib build/typed
	$(BIN)/pip install --quiet --no-deps --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --strict -p nbkf

# Needs g++, clang and Eigen's headers (Debian: libeigen3-dev).
bench: .venv/.bench
	$(BIN)/python -m pytest bench --benchmark-quiet --benchmark-max-time=0.2

clean:
	rm -rf .venv build

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.%: .venv/.base
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
