PYTHON ?= python3
SOURCES := pyproject.toml CMakeLists.txt $(sort $(shell find mipvrp -name '*.[ch]pp' -o -name CMakeLists.txt))

.PHONY: demo test lint docs

demo: .venv/installed
	.venv/bin/mipvrp solve instances/cvrp-50.vrp

test: .venv/installed
	.venv/bin/pytest -n auto

lint: .venv/installed
	bash .ci/lint

docs: .venv/installed
	.venv/bin/mkdocs build --strict

# A file that was moved or removed has no newer date, so the list itself is compared.
ifneq ($(strip $(SOURCES)),$(shell cat .venv/installed 2>/dev/null))
.PHONY: .venv/installed
endif

# Editable, so only a change to the kernels or the dependencies needs another install.
.venv/installed: $(SOURCES)
	test -d .venv || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable '.[test,lint,docs,cluster]'
	.venv/bin/python -m compileall -q mipvrp formulations heuristics
	@echo $(SOURCES) > $@
