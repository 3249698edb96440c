"""An instance that no method proves while a test waits."""

import mipvrp


def hard_file(folder, customers=150):
    path = folder / f"hard-{customers}.vrp"
    mipvrp.generate("cvrp", path, customers=customers)
    return path
