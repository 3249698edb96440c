"""Showing how tables are read, writing that down as a job file, and a workbook to begin with."""

import os
from typing import Any, Unpack

from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.read import ReadOptions
from mipvrp.io.files.atomic import atomic_write
from mipvrp.io.files.paths import File, check_not_input, checked_path, is_file, output_suffix
from mipvrp.io.instances import Record, read_file
from mipvrp.io.options import checked_options, flag_of
from mipvrp.io.tables.account import MATRICES, Account
from mipvrp.io.tables.job.template import is_untouched, template_workbook
from mipvrp.io.tables.job.writing import job_data, job_toml
from mipvrp.io.tables.roles.job import Job


@shows_keywords
def inspect(source: File, output: File | None = None, **options: Unpack[ReadOptions]) -> dict[str, Any]:
    """Shows how each sheet and column is read, and writes that down as a job file, which serves as a source.

    Parameters
    ----------
    source : path
        A workbook, a table of stops, or any other file that `read` knows.
    output : path, optional
        The job file to write, whose name ends in .toml. If the tables are refused and there is no such file yet, it
        gets what was understood, to be edited.

    Returns
    -------
    dict
        What the job file holds, with some "cells" of each column; the numbers of "depots", "customers",
        "vehicle_types" and "shipments" under "found"; and "reading", "notes" and "unread", as in a `Result`.

    Raises
    ------
    InputError
        If the data or an option is bad, or the output cannot be written or is one of the inputs.
    """
    account, record = Account(checked_options(options)), Record()
    for name in ("fleet", *MATRICES):
        if not is_file(account.options.get(name, "")):
            raise InputError(f"a job names files, so {flag_of(name)} must be a path")
    if output is not None:
        output_suffix(output, [".toml"])
        check_not_input(output, options, source)

    def described() -> dict[str, Any]:
        folder = os.path.dirname(output) if output else ""
        data = job_data(record.job or Job(), account, folder, record.instance)
        if output is not None:
            with atomic_write(output) as file:
                file.write(job_toml(data).encode())
        return data

    try:
        instance = read_file(checked_path(source), account, record)
    except InputError as error:
        if output is None or record.job is None or os.path.exists(output):
            raise
        described()
        raise type(error)(f"{error}. Or edit {os.fspath(output)}, which has what was understood") from None
    reading, parts = instance.reading, ("depots", "customers", "vehicle_types", "shipments")
    found = {name: len(getattr(instance, name)) for name in parts}
    return described() | {"found": found, "reading": reading.lines, "notes": reading.notes, "unread": reading.unread}


def template(output: File) -> None:
    """Writes a workbook to fill in, with an example that solves and a sheet that explains every role.

    Parameters
    ----------
    output : path
        The file, whose name ends in .xlsx.

    Raises
    ------
    InputError
        If it cannot be written, or is a workbook that has been filled in.
    """
    output_suffix(output, [".xlsx"])
    content = template_workbook()
    if os.path.isfile(output) and os.path.getsize(output) and not is_untouched(output, content):
        raise InputError(f"{os.fspath(output)}: exists, and may hold your own data; choose another name, or delete it")
    with atomic_write(output) as file:
        file.write(content)
