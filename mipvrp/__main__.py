"""`python -m mipvrp` is the `mipvrp` command."""

from mipvrp.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
