"""The keys, sections and problem types that we read. Any other could change the problem, so it is refused."""

from difflib import get_close_matches

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import UnsupportedError
from mipvrp.io.files.text import Line

# Each is a key for all vehicles or a section with a row for each, and sets this field of a vehicle type.
VEHICLE_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
KEYS = (
    "NAME", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME", "SCALE", "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT", "VEHICLES_MAX_RELOADS", "GVRP_SETS", *VEHICLE_FIELDS,
    # These say nothing about the problem.
    "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR",
)  # fmt: skip
_SECTIONS = (
    "NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEPOT", "DEMAND", "LINEHAUL", "BACKHAUL", "PICKUP_AND_DELIVERY",
    "TIME_WINDOW", "SERVICE_TIME", "PRIZE", "VEHICLES_DEPOT", "VEHICLES_ALLOWED_CLIENTS", *VEHICLE_FIELDS,
    "RELEASE_TIME", "VEHICLES_RELOAD_DEPOT", "VEHICLES_MAX_RELOADS", "GVRP_SET",
)  # fmt: skip
# A section without that suffix, which some files of the GVRP have for another problem.
INSIDE_SETS = "INTRA_CLUSTER_DISTANCE"
_KNOWN = (*KEYS, *(f"{name}_SECTION" for name in _SECTIONS), INSIDE_SETS)

TOURS = ("TSP", "ATSP", "TSPTW")
OPEN = ("OVRP", "OVRPTW")
WITH_PICKUPS = ("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB")
BACKHAULS = ("VRPB", "VRPBTW")
PAIRED = ("PDP", "PDPTW")
WITH_TRIPS = ("MTVRP", "MTVRPTW", "MTVRPTWR")
SITE_DEPENDENT = ("SDVRP", "SDVRPTW")
_TYPES = (
    "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "HFVRPTW", "HVRP",
    "PCVRP", "PCVRPTW", "GVRP", *TOURS, *OPEN, *WITH_PICKUPS, *SITE_DEPENDENT, *BACKHAULS, *PAIRED, *WITH_TRIPS,
)  # fmt: skip

_LACKING = {
    "groups of which at most one is served": ("MUTUALLY_EXCLUSIVE_GROUP_SECTION",),
    "edges that a tour must use": ("FIXED_EDGES_SECTION",),
}


def is_about_vehicles(section: str) -> bool:
    """Whether a section's rows are vehicles and not nodes."""
    return section == "CAPACITY" or section.startswith("VEHICLES_")


def check_known(line: Line, word: str) -> None:
    """Refuses a key or a section that we do not read."""
    if word not in _KNOWN:
        raise _refusal(line, "section" if word.endswith("_SECTION") else "key", word, _KNOWN)


def check_type(line: Line, word: str) -> None:
    """Refuses a TYPE that we do not solve."""
    if word not in _TYPES:
        raise _refusal(line, "TYPE", word, _TYPES)


def _refusal(line: Line, kind: str, word: str, known: tuple[str, ...]) -> Exception:
    hints = [f": the model has no {feature}" for feature, words in _LACKING.items() if word in words]
    hints += [f"; did you mean {near}?" for near in get_close_matches(word, known, n=1, cutoff=0.8)]
    return line.error(f"the {kind} {shown(word)} is not supported{hints[0] if hints else ''}", UnsupportedError)
