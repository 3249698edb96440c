"""Solving with a certificate: what is refused before the search, and the file after it."""

import json
import time
from dataclasses import asdict, replace

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.certificates.checker import judge
from mipvrp.certificates.document import MOST_BYTES, read_certificate
from mipvrp.certificates.scope import GATE, check_scope
from mipvrp.exact.certifying.recorder import Recorder
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File
from mipvrp.model.runs.result import Result
from mipvrp.model.runs.run import Run
from mipvrp.solving.method import Method
from mipvrp.solving.optimise import optimise


def optimise_certified(run: Run, method: Method, path: File, recheck: bool) -> Result:
    """As `optimise`, and writes the certificate of whatever was proved."""
    check_scope(run.instance, run.objective.name)
    beyond = {
        "your function separate": run.rules.separate,
        "your function accept": run.rules.accept,
        f"the method {method.name}": method.name != "bcp",
    }
    refused = [name for name, present in beyond.items() if present]
    if refused:
        raise UnsupportedError(f"{GATE.name} cannot honour {', '.join(refused)}")
    method.recorder = Recorder()
    result = optimise(run, method)
    fault = _write(method.recorder, run, path)
    if not recheck:
        return replace(result, notes=(*result.notes, fault)) if fault else result
    fault = fault or _fault_in_check(run, path)
    notes = (*result.notes, fault or "The certificate passed its check.")
    return replace(result, checked=not fault, notes=notes, interrupted=bool(run.limits.ctrl_c[0]))


def _write(recorder: Recorder, run: Run, path: File) -> str | None:
    """Returns what went wrong, since the routes must not be lost with it."""
    text = json.dumps(asdict(recorder.certificate(run)), separators=(",", ":"))
    try:
        with atomic_write(path) as file:
            file.write(text.encode())
    except InputError as error:
        return f"The certificate was not written: {error}"
    if len(text) > MOST_BYTES:
        return f"The certificate is larger than the {MOST_BYTES >> 20} MiB that check reads."
    return None


def _fault_in_check(run: Run, path: File) -> str | None:
    """Reads the file back. The search may have used up the time limit, so the check gets as much again."""
    limits = run.limits
    deadline = time.monotonic() + limits.deadline - limits.began

    def is_over() -> bool:
        return time.monotonic() > deadline or bool(limits.ctrl_c[0])

    run.announce("checking")
    rules = list(run.rules.constraints.values())
    try:
        verdict = judge(run.instance, read_certificate(path), rules, threads=limits.threads, is_over=is_over)
    except InputError as error:
        return f"The certificate could not be checked: {error}"
    if not verdict.finished:
        return "The certificate's check did not finish; mipvrp check can take it up with more time."
    return None if verdict.valid else f"The certificate failed its check: {verdict.reason}."
