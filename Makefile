PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(wildcard mipvrp/kernels/*/*.cpp mipvrp/kernels/*/*.hpp mipvrp/kernels/*.hpp)

.PHONY: demo test lint docs

demo: .venv/installed
	.venv/bin/mipvrp solve instances/cvrp-50.vrp

test: .venv/installed
	.venv/bin/pytest -n auto

lint: .venv/installed
	bash .ci/lint

docs: .venv/installed
	.venv/bin/mkdocs build --strict

# Editable, so only a change to the kernels or the dependencies needs another install.
.venv/installed: $(SOURCES)
	test -d .venv || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable '.[test,lint,docs,cluster]'
	.venv/bin/python -m compileall -q mipvrp formulations heuristics
	touch $@
