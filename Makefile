PYTHON ?= python3
BIN := .venv/bin
SOURCES := $(shell find src -name '*.rs') Cargo.toml Cargo.lock pyproject.toml
# Under `make -j`, cargo would look for a job server that it cannot reach, and warn.
unexport MAKEFLAGS MFLAGS
# The tests start Python hundreds of times, which is slow unless it may keep its bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-rust lint lint-python lint-rust docs bench wheel

run: .venv/built .venv/numba
	@printf "\n== The paper: a run on Jump, and the exact runtimes of its experiment\n"
	@$(BIN)/fastga-rs run jump --n 30 --m 4 --seed 1
	@$(BIN)/fastga-rs runtime jump --n 150 --m 8
	@printf "\n== Your own function, at native speed: examples/sensor_placement.py\n"
	@$(BIN)/python examples/sensor_placement.py
	@printf "\n== Your own algorithm, at native speed: examples/new_algorithm.py\n"
	@$(BIN)/python examples/new_algorithm.py
	@printf "\n== Your own file: fastga-rs solve tsp examples/data/deliveries.csv\n"
	@$(BIN)/fastga-rs solve tsp examples/data/deliveries.csv --seed 1

test: test-rust .venv/built .venv/tools
	$(BIN)/pytest -q -n 2 --dist worksteal

test-rust:
	cargo test --locked

lint: lint-python lint-rust

lint-python: .venv/built .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml fastga_rs._native

lint-rust: .venv/ready
	cargo fmt --check
	$(BIN)/python .ci/licences.py | diff -q - LICENSE-THIRD-PARTY
	PYO3_PYTHON=$(CURDIR)/$(BIN)/python cargo clippy --locked --all-targets --all-features -- -D warnings

docs: .venv/docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

wheel: .venv/ready
	$(BIN)/maturin build --release --locked --out dist

# The peers get an environment of their own, because some of them need an old numpy.
bench: .venv/ready
	rm -rf target/bench-wheel
	$(BIN)/maturin build --release --locked --features python,benchmarks --out target/bench-wheel
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python .venv-bench
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv-bench --reinstall-package fastga_rs \
		-r benches/requirements.txt target/bench-wheel/*.whl
	.venv-bench/bin/python -m benches $(ARGS)

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv 'maturin>=1.9.4,<2'
	touch $@

.venv/tools: .venv/ready requirements-dev.txt
	$(BIN)/uv pip install --quiet --python .venv -r requirements-dev.txt
	touch $@

# numba can lag behind a new Python. A script then runs without it.
.venv/numba: .venv/ready
	-$(BIN)/uv pip install --quiet --python .venv numba
	touch $@

.venv/docs: .venv/ready requirements-docs.txt
	$(BIN)/uv pip install --quiet --python .venv -r requirements-docs.txt
	touch $@

.venv/built: .venv/ready $(SOURCES)
	VIRTUAL_ENV=$(CURDIR)/.venv PATH="$(CURDIR)/$(BIN):$$PATH" maturin develop --uv --release --locked
	touch $@
