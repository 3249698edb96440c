"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from mipvrp.io.paths import File, refuse_read_only, write_errors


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
        draft = target.with_name(f".mipvrp-{os.urandom(6).hex()}.tmp")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
