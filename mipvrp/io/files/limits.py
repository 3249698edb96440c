"""How large an input may be. Readers check these before they allocate."""

from mipvrp.basics.errors import InputError

FILE_BYTES = 128 * 2**20
PLACES = 100_000
MATRIX_PLACES = 5_000
# Places, vehicles and links together: the rows of a table or a section, or the objects of a JSON file.
ROWS = 200_000
# The rows of a sheet, and so of a list with a row for each arc.
SHEET_ROWS = 2**20
# Formats make up most of such a sheet, and are dropped while it is unpacked.
SHEET_BYTES = 2**30
ROW_CHARACTERS = 2**20
# The values of a JSON file, or the cells of a table.
VALUES = 20_000_000


def check_size(count: int, limit: int, what: str, where: object = None) -> None:
    """Refuses a count above its limit. `where` is the place in the input."""
    if count > limit:
        place = "" if where is None else f"{where}: "
        raise InputError(f"{place}too many {what}: {count:,}, and the limit is {limit:,}")
