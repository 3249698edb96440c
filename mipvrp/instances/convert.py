"""From one instance format to another."""

from typing import Unpack

from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import ReadOptions, Source, read
from mipvrp.io.files.paths import File, check_not_input, checked_path
from mipvrp.io.instances import write_instance
from mipvrp.model.instance import Instance


@shows_keywords
def convert(source: Source, output: File, **options: Unpack[ReadOptions]) -> Instance:
    """Writes an instance in another format.

    Parameters
    ----------
    source : Instance or path
        The instance, or a file in any format that `read` knows.
    output : path
        The file to write. Its suffix chooses the format: .json, .vrp (VRPLIB) or .txt (Solomon's, or with
        shipments Li and Lim's).

    Returns
    -------
    Instance
        The instance as it was read.

    Raises
    ------
    InputError
        If the data or an option is bad, or the output cannot be written or is one of the inputs.
    UnsupportedError
        If the format would drop a feature. Nothing is written then.
    """
    check_not_input(checked_path(output), options, source)
    instance = read(source, **options)
    write_instance(output, instance)
    return instance
