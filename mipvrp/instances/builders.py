"""Instances from Python's own data. Each builder goes through the table of stops, and takes the options of `read`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.instances.read import ReadOptions, read
from mipvrp.io.options import begin, checked_options, complete
from mipvrp.io.tables.graph import direct_arcs, shortest_paths
from mipvrp.io.tables.sources import records_table
from mipvrp.io.tables.stops import parse_stops
from mipvrp.io.tables.table import as_text
from mipvrp.model.checks import shown
from mipvrp.model.errors import InputError
from mipvrp.model.instance import Instance, Link
from mipvrp.model.keywords import shows_keywords


@shows_keywords
def from_records(stops: Iterable[Mapping[str, Any]], *, name: str = "", **options: Unpack[ReadOptions]) -> Instance:
    """An instance from a mapping for each place, whose keys are the columns of a table of stops."""
    return _from_table(stops, name, options, plain_times=False)


def _from_table(stops: Any, name: str, options: ReadOptions, plain_times: bool) -> Instance:
    given = checked_options(options)
    account = begin(given)
    account.plain_times = plain_times
    draft = parse_stops(records_table("stops", stops), account, given)
    draft.settings["name"] = name
    return complete(draft, account, given)


@shows_keywords
def from_frame(stops: Any, *, name: str = "", **options: Unpack[ReadOptions]) -> Instance:
    """An instance from a pandas data frame of stops. A named index is a column; a missing value is a blank cell."""
    return from_records(stops, name=name, **options)


@shows_keywords
def from_arrays(
    coordinates: ArrayLike | None = None,
    *,
    delivery: ArrayLike | None = None,
    demand: ArrayLike | None = None,
    pickup: ArrayLike | None = None,
    service: ArrayLike | None = None,
    windows: ArrayLike | None = None,
    skip_penalty: ArrayLike | None = None,
    ids: Sequence[str] | None = None,
    depots: int = 1,
    name: str = "",
    **options: Unpack[ReadOptions],
) -> Instance:
    """An instance from arrays with an entry for each place, of which the first `depots` are the depots.

    `coordinates` has rows of x and y, and `windows` of earliest and latest. Ids count from 0 unless given.
    """
    if delivery is not None and demand is not None:
        raise InputError("demand is another name for delivery; give one of them")
    loads = {"delivery": delivery, "demand": demand, "pickup": pickup}
    arrays = {"id": ids, **loads, "service": service, "skip_penalty": skip_penalty}
    columns = {key: _listed(key, array, ()) for key, array in arrays.items() if array is not None}
    for label, pairs, keys in (("coordinates", coordinates, "xy"), ("windows", windows, ("earliest", "latest"))):
        if pairs is not None:
            rows = _listed(label, pairs, (2,))
            columns |= {key: [row[index] for row in rows] for index, key in enumerate(keys)}
    sizes = {key: len(values) for key, values in columns.items()}
    if len(set(sizes.values())) > 1:
        raise InputError(f"each array needs an entry for every place, depots included, but their lengths are {sizes}")
    size = max(sizes.values()) if sizes else len(np.atleast_1d(options.get("distances", ())))
    stops = [{"depot": k < depots} | {key: values[k] for key, values in columns.items()} for k in range(size)]
    return _from_table(stops, name, options, plain_times=True)


def _listed(name: str, array: Any, entry_shape: tuple[int, ...]) -> list[Any]:
    values = np.asarray(array, dtype=object)
    if values.ndim == 0 or values.shape[1:] != entry_shape:
        raise InputError(f"{name} needs {'a pair' if entry_shape else 'a value'} for each place, got {shown(array)}")
    return list(values.tolist())


@shows_keywords
def from_graph(
    graph: Any,
    *,
    depot: Hashable | list[Hashable],
    stops: Iterable[Hashable] | None = None,
    distance: str = "weight",
    duration: str | None = None,
    name: str = "",
    **options: Unpack[ReadOptions],
) -> Instance:
    """An instance from a networkx graph, whose nodes' attributes are the columns of a table of stops.

    `depot` is a node or a list of them; `distance` and `duration` name attributes of the edges. Without `stops`, every
    node is a place, every edge an arc, and parallel edges are links. With `stops`, the graph is a road network: only
    those nodes are customers, and arcs are the shortest paths.
    """
    depots = depot if isinstance(depot, list) else [depot]
    nodes = [*depots, *(node for node in (graph if stops is None else stops) if node not in depots)]
    if absent := [node for node in nodes if node not in graph]:
        raise InputError(f"the graph has no node {shown(absent[0])}")
    network = (direct_arcs if stops is None else shortest_paths)(graph, nodes, distance, duration)
    records = [{**graph.nodes[node], "id": node, "depot": node in depots} for node in nodes]
    count = options.pop("customers", None)
    options["distances"] = network.distances
    if duration:
        options["durations"] = network.durations
    instance = from_records(records, name=name, **options)
    links = tuple(Link(as_text(tail).strip(), as_text(head).strip(), *rest) for tail, head, *rest in network.parallel)
    return read(replace(instance, links=links), customers=count)
