"""Writing a small input file and reading it back."""

import pytest

import mipvrp


def saved(folder, content, name="input.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def refusal(source, **options):
    """The message with which reading is refused."""
    with pytest.raises(mipvrp.InputError) as error:
        mipvrp.read(source, **options)
    return str(error.value)
