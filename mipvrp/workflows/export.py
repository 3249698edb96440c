"""Writes a formulation for any MIP solver to read."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Unpack

from mipvrp.io.atomic import atomic_write
from mipvrp.model.errors import InputError
from mipvrp.model.pool import RoutePool
from mipvrp.workflows.build_model import EditableModel, build_model
from mipvrp.workflows.runs import File, ProblemOptions, Source

_WRITERS = {".lp": "writeLP", ".mps": "writeMPS"}


def export(
    source: Source,
    output: File,
    formulation: str | None = None,
    *,
    pool: RoutePool | File | None = None,
    **options: Unpack[ProblemOptions],
) -> EditableModel:
    """Writes the model that `build_model` gives as .lp or .mps, and returns it. Its optimum is the instance's."""
    suffix = Path(output).suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{os.fspath(output)}: a model is written as {' or '.join(_WRITERS)}")
    # PuLP writes only to a path.
    with atomic_write(output) as file, tempfile.TemporaryDirectory() as folder:
        model = build_model(source, formulation, pool=pool, **options)
        draft = Path(folder, f"model{suffix}")
        getattr(model.problem, _WRITERS[suffix])(str(draft))
        with open(draft, "rb") as written:
            shutil.copyfileobj(written, file)
    return model
