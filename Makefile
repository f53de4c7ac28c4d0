PYTHON ?= python3
BIN := .venv/bin
# Each worker starts a Neo4j of its own.
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal
DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno --quiet
LINKS := $(addprefix cdsma/,cli cypher loader server)

.PHONY: demo test system quick lint types bench soak lab netbox neo4j-2026 clean

demo: .venv/.has-product
	$(BIN)/cdsma demo

test: lint types
	$(PYTEST) -m "not system and not slow"

system: .venv/.has-test
	$(PYTEST) -m "system or slow"

quick: .venv/.has-test
	$(PYTEST) -m "not database and not slow and not system"

lint: .venv/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(DENO) lint
	$(DENO) fmt --check

types: .venv/.has-test
	$(BIN)/mypy

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks $(ONLY) $(if $(BESIDE),--beside $(BESIDE))

soak: .venv/.has-test
	$(BIN)/pytest tests/store/test_faults.py --rounds=20 -s

lab: .venv/.has-test
	$(BIN)/pytest tests/server/test_frr_lab.py --quiet -s

netbox: .venv/.has-test
	$(BIN)/pytest tests/labs/netbox

neo4j-2026: .venv/.has-test
	$(PYTEST) -m database --neo4j=2026

clean:
	rm -rf .venv build *.egg-info $(LINKS)

# pyproject.toml maps these top folders into the package. Editors and mypy cannot follow that, but they follow links.
$(LINKS):
	ln -s ../$(@F) $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.has-product: pyproject.toml | $(BIN)/python $(LINKS)
	$(BIN)/pip install --quiet --editable ".[map]"
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/python $(LINKS)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
