"""`python -m mipvrp` is the `mipvrp` command."""

import gc

from mipvrp.cli.main import main


def program() -> int:
    """The command in a process of its own."""
    status = main()
    # Python would otherwise search everything for garbage as it exits, which is a tenth of a small solve.
    gc.freeze()
    return status


if __name__ == "__main__":
    raise SystemExit(program())
