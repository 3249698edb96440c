"""Writes a formulation for any MIP solver to read."""

import shutil
import tempfile
from pathlib import Path
from typing import Unpack

from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import Source
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File, check_not_input, output_suffix
from mipvrp.route_pools.pool import RoutePool
from mipvrp.runtime.options import ProblemOptions
from mipvrp.workflows.build_model import EditableModel, build_model

_WRITERS = {".lp": "writeLP", ".mps": "writeMPS"}


@shows_keywords
def export(
    source: Source,
    output: File,
    formulation: str | None = None,
    *,
    vehicle_index: bool | None = None,
    strengthen: bool = True,
    pool: RoutePool | File | None = None,
    **options: Unpack[ProblemOptions],
) -> EditableModel:
    """Writes a formulation of an instance as a file that any MIP solver can solve to the instance's optimum.

    Parameters
    ----------
    source
        An `Instance`, or the path of an instance file.
    output
        The file to write. Its suffix, ``.lp`` or ``.mps``, chooses the format.
    formulation, vehicle_index, strengthen, pool
        Which model to write, as for `build_model`. With a pool, the file's optimum is only the best within that pool.

    Returns
    -------
    EditableModel
        The PuLP model that was written.

    Raises
    ------
    InputError
        If the data or an option is bad, the model is too large, or `output` has another suffix or is an input file.
    UnsupportedError
        If the formulation cannot honour a feature of the instance, or the objective is ``vehicles-then-cost`` or
        ``longest``.
    """
    suffix = output_suffix(output, _WRITERS)
    check_not_input(output, options, source, pool)
    model = build_model(source, formulation, vehicle_index=vehicle_index, strengthen=strengthen, pool=pool, **options)
    # PuLP writes only to a path.
    with atomic_write(output) as file, tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        getattr(model.problem, _WRITERS[suffix])(str(draft))
        with open(draft, "rb") as written:
            shutil.copyfileobj(written, file)
    return model
