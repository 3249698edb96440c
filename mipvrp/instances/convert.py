"""From one instance format to another."""

from typing import Unpack

from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.io.instances import write_instance
from mipvrp.io.paths import File, check_not_input, checked_path
from mipvrp.model.instance import Instance
from mipvrp.model.keywords import shows_keywords


@shows_keywords
def convert(source: Source, output: File, **options: Unpack[ReadOptions]) -> Instance:
    """Writes an instance as .json, .vrp (VRPLIB) or .txt (Solomon), and returns it.

    Raises UnsupportedError, and writes nothing, if that format would drop a feature.
    """
    check_not_input(checked_path(output), options, source)
    instance = read(source, **options)
    write_instance(output, instance)
    return instance
