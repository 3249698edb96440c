"""Checks a certificate. It loads no solver."""

import time
from math import inf
from typing import Unpack

from mipvrp.basics import checks
from mipvrp.basics.keywords import shows_keywords
from mipvrp.certificates.checker import CertificateVerdict, judge
from mipvrp.certificates.document import read_certificate
from mipvrp.certificates.problem import Refuted
from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.io.files.paths import File, checked_path


@shows_keywords
def check(
    source: Source, certificate: File, *, time_limit: float | None = None, **options: Unpack[ReadOptions]
) -> CertificateVerdict:
    """Checks that a certificate from `solve` proves its claim for an instance, in exact arithmetic.

    Parameters
    ----------
    source : Instance or path
        The instance, with the options for reading that it was solved with.
    certificate : path
        The file that `solve(certificate=...)` wrote. Nothing in it is trusted.
    time_limit : float, optional
        Seconds after which the certificate counts as not valid. By default there is no limit.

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

    def tick() -> None:
        if time.monotonic() > deadline:
            raise Refuted("the check did not end within its time limit")

    return judge(read(source, **options), read_certificate(checked_path(certificate)), tick)
