"""Instances from Python's own data. Each builder goes through the table of stops, and takes the options of `read`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from mipvrp.basics.checks import shown
from mipvrp.basics.errors import InputError
from mipvrp.basics.keywords import shows_keywords
from mipvrp.instances.graph import direct_arcs, shortest_paths
from mipvrp.instances.read import ReadOptions, read
from mipvrp.io.instances import complete
from mipvrp.io.options import checked_options
from mipvrp.io.tables.account import Account
from mipvrp.io.tables.cells.row import as_text
from mipvrp.io.tables.layout.sources import records_table
from mipvrp.model.instance import Instance, Link


@shows_keywords
def from_records(stops: Iterable[Mapping[str, Any]], *, name: str = "", **options: Unpack[ReadOptions]) -> Instance:
    """Makes an instance from a mapping for each place.

    Parameters
    ----------
    stops : iterable of mappings
        The rows of a table of stops, with keys such as "id", "x", "y", "demand", "earliest" and "latest". The first is
        the depot, unless a key marks the depots. None is a blank cell, and NaN is an error.
    name : str, optional
        What answers and pictures call the instance.

    Returns
    -------
    Instance
        The checked instance.

    Raises
    ------
    InputError
        If the data or an option is bad. The message names the place and the cause.
    """
    return _from_table(stops, name, options, plain_times=False)


def _from_table(stops: Any, name: str, options: ReadOptions, plain_times: bool) -> Instance:
    account = Account(checked_options(options) | {"name": name}, plain_times=plain_times)
    return complete(records_table("stops", stops), account)


@shows_keywords
def from_frame(stops: Any, *, name: str = "", **options: Unpack[ReadOptions]) -> Instance:
    """Makes an instance from a pandas data frame.

    Parameters
    ----------
    stops : pandas.DataFrame
        A table of stops, with a row for each place. A named index is a column, and a missing value is a blank cell.
    name : str, optional
        What answers and pictures call the instance.

    Returns
    -------
    Instance
        The checked instance.

    Raises
    ------
    InputError
        If the data or an option is bad. The message names the place and the cause.
    """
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
    """Makes an instance from arrays that have an entry for each place, depots first.

    Parameters
    ----------
    coordinates : array_like of shape (places, 2), optional
        The x and y of each place. Without them, give `distances`.
    delivery : array_like, optional
        The load brought to each place, in the unit of `capacity`; 0 for a depot.
    demand : array_like, optional
        Another name for `delivery`.
    pickup : array_like, optional
        The load taken back from each place.
    service : array_like, optional
        The time spent at each place, in the unit of the travel times.
    windows : array_like of shape (places, 2), optional
        The earliest and the latest start of service, in that unit too. For a depot, its opening hours.
    skip_penalty : array_like, optional
        The cost of leaving each customer out, or None for one who must be served.
    ids : sequence of str, optional
        The places' names. By default they count from "0".
    depots : int, optional
        How many of the places are depots.
    name : str, optional
        What answers and pictures call the instance.

    Returns
    -------
    Instance
        The checked instance.

    Raises
    ------
    InputError
        If the arrays differ in length, a value or an option is bad, or both `delivery` and `demand` are given.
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
    """Makes an instance from a networkx graph.

    Parameters
    ----------
    graph : networkx.Graph
        Any kind of graph. Its nodes' attributes, such as "demand", are read as the columns of a table of stops.
    depot : node or list of nodes
        The depot or depots.
    stops : iterable of nodes, optional
        The customers. The graph is then a road network, and an arc is a shortest path in it. Without `stops`, every
        node is a place, every edge an arc, and parallel edges are links.
    distance : str, optional
        The attribute that holds an edge's distance.
    duration : str, optional
        The attribute that holds an edge's travel time. By default, times follow from the distances.
    name : str, optional
        What answers and pictures call the instance.

    Returns
    -------
    Instance
        The checked instance.

    Raises
    ------
    InputError
        If a node is not in the graph, an edge lacks its number, or a value or an option is bad.
    """
    depots = depot if isinstance(depot, list) else [depot]
    nodes = [*depots, *(node for node in (graph if stops is None else stops) if node not in depots)]
    for node in nodes:
        if node not in graph:
            raise InputError(f"the graph has no node {shown(node)}")
    network = (direct_arcs if stops is None else shortest_paths)(graph, nodes, distance, duration)
    records = [{**graph.nodes[node], "id": node, "depot": node in depots} for node in nodes]
    count = options.pop("customers", None)
    options["distances"] = network.distances
    if duration:
        options["durations"] = network.durations
    instance = from_records(records, name=name, **options)
    links = tuple(Link(as_text(tail).strip(), as_text(head).strip(), *rest) for tail, head, *rest in network.parallel)
    return read(replace(instance, links=links), customers=count)
