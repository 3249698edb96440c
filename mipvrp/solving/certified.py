"""Solving with a certificate: what is refused before the search, and the file after it."""

import json
from dataclasses import asdict, replace

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.certificates.document import MOST_BYTES
from mipvrp.certificates.problem import check_scope
from mipvrp.exact.certifying import Recorder
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File
from mipvrp.model.objective import Objective
from mipvrp.model.runs.result import Result
from mipvrp.model.runs.run import Run
from mipvrp.solving.method import Method
from mipvrp.solving.optimise import optimise


def optimise_certified(run: Run, method: Method, path: File) -> Result:
    """As `optimise`, and writes the certificate of whatever was proved."""
    check_scope(run.instance)
    beyond = {
        f"the objective {run.objective.name}": run.objective != Objective(),
        "your rules": bool(run.rules),
        f"the method {method.name}": method.name != "bcp",
    }
    refused = [name for name, present in beyond.items() if present]
    if refused:
        raise UnsupportedError(f"a certificate cannot honour {', '.join(refused)}")
    method.recorder = Recorder()
    result = optimise(run, method)
    text = json.dumps(asdict(method.recorder.certificate(run)), separators=(",", ":"))
    try:
        with atomic_write(path) as file:
            file.write(text.encode())
    except InputError as error:
        # The routes must not be lost with it.
        return replace(result, notes=(*result.notes, f"The certificate was not written: {error}"))
    if len(text) > MOST_BYTES:
        return replace(
            result,
            notes=(*result.notes, f"The certificate is larger than the {MOST_BYTES >> 20} MiB that check reads."),
        )
    return result
