"""Writes a formulation for any MIP solver to read."""

import shutil
import tempfile
from pathlib import Path
from typing import Unpack

from mipvrp.instances.read import Source
from mipvrp.io.atomic import atomic_write
from mipvrp.io.paths import File, check_not_input, output_suffix
from mipvrp.model.keywords import shows_keywords
from mipvrp.model.pool import RoutePool
from mipvrp.runtime.options import ProblemOptions
from mipvrp.workflows.build_model import EditableModel, build_model

_WRITERS = {".lp": "writeLP", ".mps": "writeMPS"}


@shows_keywords
def export(
    source: Source,
    output: File,
    formulation: str | None = None,
    *,
    pool: RoutePool | File | None = None,
    **options: Unpack[ProblemOptions],
) -> EditableModel:
    """Writes the model that `build_model` gives as .lp or .mps, and returns it. Its optimum is the instance's."""
    suffix = output_suffix(output, _WRITERS)
    check_not_input(output, options, source, pool)
    model = build_model(source, formulation, pool=pool, **options)
    # PuLP writes only to a path.
    with atomic_write(output) as file, tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        getattr(model.problem, _WRITERS[suffix])(str(draft))
        with open(draft, "rb") as written:
            shutil.copyfileobj(written, file)
    return model
