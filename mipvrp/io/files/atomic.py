"""Writing a file so that neither a failure nor a second writer spoils it."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mipvrp.basics.errors import InputError
from mipvrp.io.files.paths import File, draft_beside, open_elsewhere_named, refuse_read_only, write_errors

# Windows replaces no file that is open, and a virus scanner or another reader may have it open for a moment.
_PAUSES_BETWEEN_TRIES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0) if os.name == "nt" else ()


@contextmanager
def atomic_write(path: File) -> Iterator[BinaryIO]:
    """Yields a binary file that takes the place of `path` once the block has ended without an error."""
    target = Path(os.path.realpath(path))
    with write_errors(path):
        refuse_read_only(path)
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device must be written to, not replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        draft = draft_beside(target)
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def _replace(draft: Path, target: Path) -> None:
    for pause in _PAUSES_BETWEEN_TRIES:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    with open_elsewhere_named():
        draft.replace(target)


@contextmanager
def sole_writer(path: File, writer: str) -> Iterator[None]:
    """Holds a file for one `writer`. Raises InputError if another has it; one that was killed holds nothing."""
    from filelock import FileLock, Timeout

    target = Path(os.path.realpath(path))
    lock = FileLock(target.with_name(f".{target.name}.lock"))
    with write_errors(path):
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"{path}: another {writer} is writing it; wait for that, or choose another file") from None
    try:
        yield
    finally:
        with suppress(OSError):
            os.unlink(lock.lock_file)
        lock.release()
