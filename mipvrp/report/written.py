"""What `convert` and `generate` say of the instance that they wrote."""

from typing import Any

from mipvrp.model.instance import Instance
from mipvrp.report.layout import counted


def written_instance(path: str, instance: Instance) -> tuple[dict[str, Any], str]:
    """The summary as data for `--json`, and as a line of text."""
    counts = {name: len(getattr(instance, name)) for name in ("depots", "customers", "vehicle_types")}
    data = {"output": path, "instance": instance.name, **counts, "rounding": instance.rounding}
    parts = (counted(count, name.replace("_", " ").removesuffix("s")) for name, count in counts.items())
    return data, f"Wrote {path}: {', '.join(parts)}, rounding {instance.rounding}"
