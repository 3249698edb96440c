"""Checks a certificate. It loads no solver."""

import time
from math import inf
from typing import Unpack

from mipvrp.basics import checks
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.basics.progress_bar import progress_bar
from mipvrp.certificates.checker import CertificateVerdict, judge
from mipvrp.certificates.document import read_certificate
from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.io.files.paths import File, checked_path
from mipvrp.model.side_constraints.rulebook import Constraints, Rules
from mipvrp.runtime.cores import cores


@shows_keywords
def check(
    source: Source,
    certificate: File,
    *,
    constraints: Constraints | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **options: Unpack[ReadOptions],
) -> CertificateVerdict:
    """Checks that a certificate from `solve` proves its claim for an instance, in exact arithmetic.

    Parameters
    ----------
    source : Instance or path
        The instance, with the options for reading that it was solved with.
    certificate : path
        The file that `solve(certificate=...)` wrote. It names its objective, and nothing in it is trusted.
    constraints : Rule, or list or dict of Rule, optional
        Those that it was solved with, in the same order. The claim holds for the problem with them.
    time_limit : float, optional
        Seconds after which the check gives up, and is not `finished`. By default there is no limit.
    threads : int, optional
        How many leaves of the proof's tree are checked at a time. By default, one for each core.
    progress : bool, optional
        Whether to show a progress bar on standard error.

    Returns
    -------
    CertificateVerdict
        What is proved, or why nothing is.

    Raises
    ------
    InputError
        If the instance cannot be read, or the file does not have the form of a certificate.
    UnsupportedError
        If the instance has a feature that certificates do not cover.
    """
    deadline = time.monotonic() + (inf if time_limit is None else checks.named("time_limit", checks.limit, time_limit))
    threads = cores() if threads is None else checks.named("threads", checks.whole, threads)
    if not threads:
        raise InputError("threads must be 1 or more, got 0")
    instance, document = read(source, **options), read_certificate(checked_path(certificate))
    rules = list(Rules(instance, constraints).constraints.values())
    with progress_bar(progress, transient=True) as show:
        return judge(
            instance, document, rules, threads=threads, is_over=lambda: time.monotonic() > deadline, on_leaf=show
        )
