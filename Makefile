# Each target builds the environment that it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --dist loadgroup -rfEs

.PHONY: demo test quick sweep lint bench clean

demo: .venv/.base
	$(BIN)/nbkf demo

test: .venv/.test
	$(PYTEST) -m "not sweep"

# What most changes can break, in about two minutes once the cache is warm.
quick: .venv/.test
	$(PYTEST) -m "not sweep" tests/release tests/test_contract.py tests/test_singular.py \
	  tests/kernels/test_subset.py $(addprefix tests/facade/test_,arguments.py bank.py series.py)

# The tests that compile too much for `make test`.
sweep: .venv/.test
	$(PYTEST) -m sweep

# mypy cannot follow the mapping of kernels/ to nbkf.kernels, so it reads an installed copy.
lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lib build/typed
	$(BIN)/pip install --quiet --no-deps --target build/typed .
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --strict -p nbkf

# Needs g++ and Eigen's headers (Debian: libeigen3-dev).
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
