PYTHON ?= python3
# The tests compile and run the CUDA code, which needs CUDA's Linux packages but no GPU.
CUDA ?= $(if $(filter Linux,$(shell uname -s)),cuda13)
comma := ,

.PHONY: demo test test-slow lint

demo: .venv-demo/installed
	.venv-demo/bin/gpusubtree sample uniform --graph z2 -n 1000 --replicas 256 --seed 1 \
		-o demo/trees.zarr --overwrite
	.venv-demo/bin/gpusubtree stats demo/trees.zarr
	.venv-demo/bin/gpusubtree plot demo/trees.zarr -o demo/trees.png

test: .venv/installed
	OPENBLAS_NUM_THREADS=1 .venv/bin/pytest -n 2 --dist worksteal

test-slow: .venv/installed
	.venv/bin/pytest -n 2 --dist worksteal -m slow

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --no-compile --editable ".[dev$(if $(CUDA),$(comma)$(CUDA))]"
	touch $@
