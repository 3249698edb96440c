"""Where a study keeps its cases' certificates."""

import re
from hashlib import sha256
from pathlib import Path

from mipvrp.basics.errors import InputError, UnsupportedError
from mipvrp.io.files.paths import File, checked_path
from mipvrp.io.stores.study_file import StudyRecord

CERTIFYING_METHODS = ("auto", "bcp")


def certificates_folder(given: File, scheduler: str | None) -> Path:
    """Makes it if need be."""
    if scheduler is not None:
        raise UnsupportedError(
            "certificates cannot honour a scheduler, whose workers would keep them on their own disks"
        )
    folder = Path(checked_path(given)).absolute()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{given}: cannot make the folder for certificates: {error.strerror}") from None
    return folder


def certificate_name(record: StudyRecord) -> str:
    """Two instances may have names that differ only in what a file's name cannot hold, so a digest follows."""
    readable = re.sub(r"[^A-Za-z0-9_-]+", "-", record.file).strip("-")[-60:]
    digest = sha256(record.file.encode(errors="replace")).hexdigest()[:8]
    return f"{readable}-{digest}-{record.method}-{record.seed}.json".lstrip("-")
