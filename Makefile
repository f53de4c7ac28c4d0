PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint types bench soak clean

demo: .venv/.has-product
	$(BIN)/cdsma demo

test: lint types
	$(BIN)/pytest

lint: .venv/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow the folder mapping of pyproject.toml, so it reads the unpacked wheel.
types: .venv/.has-test
	rm -rf build
	$(BIN)/pip wheel --quiet --no-deps --wheel-dir build/wheel .
	$(BIN)/python -m zipfile -e build/wheel/cdsma-*.whl build/unpacked
	cd build/unpacked && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p cdsma

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks $(ONLY)

soak: .venv/.has-test
	$(BIN)/pytest tests/test_faults.py --rounds=20 -s

clean:
	rm -rf .venv build *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
