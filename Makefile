PYTHON ?= python3
# The tests compile and run the CUDA code, which needs CUDA's Linux packages but no GPU.
CUDA ?= $(if $(filter Linux,$(shell uname -s)),cuda13)
comma := ,
# Many containers set this, and each process that a test starts would then parse its libraries anew.
unexport PYTHONDONTWRITEBYTECODE
missing = { echo "$(1)" >&2; exit 1; }

QUICK := tests/samplers/test_pins.py::test_a_recorded_run_goes_on_with_the_same_trees \
	tests/test_package.py tests/test_trees.py tests/api tests/models tests/exact tests/estimators \
	tests/cli/test_commands.py tests/io/test_formats.py tests/io/test_exports.py

.PHONY: demo docs test test-quick test-slow lint compilers python

demo: .venv-demo/installed
	.venv-demo/bin/gpusubtree sample uniform --graph z2 -n 1000 --replicas 256 --seed 1 \
		-o demo/trees.zarr --overwrite
	.venv-demo/bin/gpusubtree stats demo/trees.zarr
	.venv-demo/bin/gpusubtree plot demo/trees.zarr -o demo/trees.png

docs: .venv/installed
	.venv/bin/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site

test: | compilers .venv/installed
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 2 --dist worksteal

test-quick: .venv/installed
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 2 --dist worksteal $(QUICK)

test-slow: | compilers .venv/installed
	.venv/bin/pytest -n 2 --dist worksteal -m slow

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

compilers:
	@command -v g++ >/dev/null || $(call missing,The tests need g++. On Debian: apt install g++)

python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null \
		|| $(call missing,This needs Python 3.11 to 3.14. Name one with: make PYTHON=python3.11)
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null \
		|| $(call missing,This Python lacks venv. On Debian: apt install python3-venv)

.venv-demo/installed: pyproject.toml | python
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml | python
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --no-compile --editable ".[dev$(if $(CUDA),$(comma)$(CUDA))]"
	touch $@
