"""Every parameter of the engine's speed, with its meaning. None of them can change an optimum or spoil a bound.

Work is counted in the kernels' own units, of a few nanoseconds each, so that runs repeat. The gap is what lies between
a node's bound and the cost that a better solution must beat.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """The defaults are what users get. Tests change them to force each part on tiny instances."""

    # Pricing
    neighbours: int = 6  # The size of an ng-set at first,
    most_neighbours: int = 24  # and after it has grown against cycles.
    neighbours_per_round: float = 1  # The most that they grow by on average, if all routes have cycles.
    shrink_from: float = 4e4  # The first ng-sets are halved if a slow exact pass takes this much work for each arc.
    heuristic_pricing: bool = True
    # Arcs for each vertex and labels for each bucket, in the greedy, quick, thorough and exact passes. 0 is all.
    pass_limits: tuple[tuple[int, int], ...] = ((12, 1), (16, 4), (40, 24), (0, 0))
    # The same with shipments or groups together, where the cheapest labels are those that have the most left to do.
    pass_limits_with_groups: tuple[tuple[int, int], ...] = ((10, 6), (16, 20), (40, 100), (0, 0))
    # With shipments, how far the heuristic passes go from a path's likely cost to its least, to see if it may pay.
    optimism: tuple[float, ...] = (0.1, 0.25, 0.5)
    few_routes: bool = True  # Whether a bound uses that a good solution has few routes, and fewer heavy ones.
    depots_per_screen: int = 5  # From so many depots, a vehicle type's graphs share a first pass.
    columns_per_pass: int = 80
    reserve_from: float = 4e6  # A pass of this much work also fills a reserve, which the master tries before the next:
    reserve_per_pass: int = 1500  # with so many routes,
    reserve_reach: float = 0.02  # whose reduced cost is at most this share of a route's cost.
    reserve_passes: int = 4  # It holds those of so many passes,
    reserve_share: float = 0.7  # and is drawn on for at most this share of a pass's work.
    untried_effort: float = 4  # An effort that has yet to run is taken to be so many times the dearest that has.
    few_columns: int = 10  # A heuristic pass that finds fewer gives way to the next.
    slight_gain: float = 0.01  # So does one whose columns promise less than this share of the master's value.
    close_enough: float = 0.15  # The share of the gap that a node's bound may leave unclaimed.
    roughly_enough: float = 0.25  # The same where more cuts will follow, if an exact pass is dear:
    rough_from: float = 1e7  # it takes this much work,
    rough_ratio: float = 5  # and so many times the master's.
    rough_artificials: float = 0.2  # The visits that the box's artificial columns may then still make up for.
    parallel_work: float = 3e6  # A pass on one graph is worth a second thread from this much work.
    elementary_listed: int = 6000  # The routes that a search for the best elementary route first lists, at most.
    verified_batches: int = 5  # Where most of those are refused, so many passes' worth are tried for more.
    work_for_least: float = 2.5e8  # A user's pricer that has some routes seeks the least for this much work,
    work_when_content: float = 2e7  # or for this much if it was asked for some under duals that are far off.
    columns_per_inspection: int = 240
    columns_to_accept: int = 60  # The same where a user's `accept` is asked about each.
    inspection_shortlist: int = 8000  # The enumerated routes that a heuristic pass looks at.

    # The master
    spare_columns: int = 80  # Columns kept outside the basis, beyond one for each row.
    most_penalty: float = 1e6  # In ceilings. Dearer artificial columns would only drown the duals in rounding.
    box_around_guess: float = 0.15  # How far the duals may first move, as a share of their mean,
    box_around_last: float = 0.05  # and how far after a round of cuts.
    box_growth: float = 2  # When the box holds the bound back.
    box_shrinkage: float = 0.95  # When the duals get no better.

    # Dual ascent, before the root's first linear program
    ascent_from: float = 150  # Customers,
    ascent_share_for_counts: float = 0.2  # or this share of them, if routes are long and only their number costs,
    ascent_share_unguessed: float = 0.5  # or this one, if they are long and no solution gives a guess at the duals.
    ascent_passes: int = 100  # At most.
    first_softness: float = 0.05  # Of the master's corners, as a share of a typical dual: at first,
    last_softness: float = 0.008  # at last,
    softness_factor: float = 0.8  # and from pass to pass.
    ascent_reach: float = 8  # How far a dual moves in one step, in softnesses.
    ascent_iterations: int = 60  # Of L-BFGS, after each pass.
    ascent_columns: int = 12  # For each customer: the columns that it keeps,
    handed_columns: int = 3  # and those that it hands to the linear program.
    ascent_shortfall: float = 0.002  # It ends once the routes' reduced costs take only this share off the bound.
    box_after_ascent: float = 0.02

    # Cuts
    capacity_cuts: bool = True
    rank_one_cuts: bool = True
    capacity_cuts_per_round: int = 40
    rank_one_cuts_per_round: int = 60
    rank_one_seeds: float = 0.8  # For each customer, the starts of the search for cuts on four and five.
    least_violation: float = 0.05
    few_cuts: int = 5  # Rank-1 cuts wait while a round finds more capacity cuts than this.
    few_elementary: float = 0.1  # And while the ng-sets grow, and at most this share of the routes has no cycle.
    large_gap: float = 0.03  # Beyond this share of the bound, they and the ng-sets wait for the last one.
    early_rounds: int = 8  # Rounds of capacity cuts before the root's first exact pass.
    dear_pricing: float = 3e7  # From this burden of an exact pass, rank-1 cuts get the smallest memories.
    slow_pricing: float = 1.5e8  # From this, they and the ng-sets stop growing.
    slow_if_worth_it: float = 5  # Or from so many times this after a good round, and on few routes.
    rollback_work: float = 8e8  # From this, and thrice the work before it, a round is taken back.
    separation_rounds: int = 100  # At a node, for a user's `separate` on fractional solutions.
    stall: float = 0.04  # A round that closes less than this share of the gap is a stall,
    stalls: int = 3  # and after so many the node branches.
    good_round: float = 0.09  # One that closes this share is worth slower pricing.

    # Branch-and-cut on edges
    long_route: float = 14  # It goes first from this many customers a route.
    most_routes_on_edges: int = 5  # With many customers, its root ends below the ascent's bound beyond these.
    trial_rounds_on_edges: int = 25  # After these, a root with more routes than that stops at twice a large gap.
    stall_on_edges: float = 0.01
    stalls_at_edge_root: int = 20
    patience_on_edges: int = 8  # The rounds that a cut may stay slack, since such cuts come back often.
    log_nodes_per_gap: float = 350  # It is taken to need e^(this × the root's relative gap) nodes,
    log_nodes_per_stop: float = 0.42  # and is allowed e^(this × the stops of a route).

    # Loose problems
    loosen_from: float = 6e8  # If a pass with shipments or groups takes this much work, a root without them goes first.
    most_loose_load: float = 1.25  # Split orders are first tried whole if routes then carry this many vehicles' load.
    most_conflicts: float = 0.2  # For each pair of customers, the sets of trips cut off for want of vehicles.
    least_loose_share: float = 0.2  # A loose search ends once it can close only this share of the true gap.

    # Split deliveries
    most_exact_portions: int = 60  # Portions are exact if so many of their common step fill a vehicle,
    rough_portions: int = 30  # and otherwise about so many rough ones do.
    splits_on_edges: bool = True  # Whether branch-and-cut goes first where it can.
    few_loads: float = 30  # Where a vehicle has room for only so many exact steps,
    log_nodes_with_few_loads: float = 3  # it is allowed e^this nodes.
    least_cover_violation: float = 0.01
    routes_on_support: int = 5000  # A support with more routes is not settled,
    routes_on_united_supports: int = 80  # and beyond these, supports are settled one by one.

    # Reduced-cost fixing and enumeration
    arc_fixing: bool = True
    fix_again: float = 0.8  # Arcs are fixed again once the gap has shrunk to this share,
    enumerate_again: float = 0.85  # and likewise for a failed enumeration.
    enumeration_depth: float = 0  # The depth from which routes are enumerated.
    least_listed: int = 15_000  # The routes that any enumeration may list.
    work_per_listed: float = 4000  # Beyond those, one for this much of the node's work so far,
    work_per_stop: float = 15  # while inspecting them, at this much a stop, costs less than labelling.
    most_listed: int = 4_000_000  # The limit when a user asks for the routes.
    trial_gap: float = 0.6  # A long enumeration is first tried on this share of the gap,
    trial_share: float = 0.13  # where it may list this share of the routes.

    # Branching
    branching_candidates: int = 24  # Tried on the master alone, at the root.
    probe_iterations: int = 100  # Simplex steps for each such trial.
    few_vehicles: float = 4  # With at most so many in use and a large gap, their number is branched on before any cut.
    finalists: int = 3  # Tried again with pricing,
    finalist_rounds: int = 3  # for this many rounds.

    # Incumbents
    primal_heuristics: bool = True
    work_for_turns: float = 6e7  # From here, heuristics get a turn for each doubling of the work, if not of the nodes.
    dive_from: float = 1.015  # The ratio of the incumbent to the master's value from which to dive,
    mip_from: float = 1.02  # and from which to solve the master as a MIP,
    mip_columns: int = 500  # over this many columns.
    mip_is_timed: bool = False  # Whether that MIP has a time limit also on one thread, where runs then do not repeat.
    dives: bool = True
    dive_rounds: int = 6  # Rounds of pricing at each step of a dive.
    patience_seconds: float = 10  # Where pricing fails and there is no time limit, heuristics stop after this stall.

    # A root with a limit on its work, which then also counts what Python does
    work_per_built_arc: float = 400
    work_per_round: float = 3e5
    work_per_second: float = 3e8  # About what the kernels do in spare time.
    last_pass_share: float = 0.3  # A root that has no bound when its work is spent gets so much more for an exact pass.

    # Memory
    most_arcs: int = 3_000_000  # Over all graphs. A larger instance is not priced.
    default_memory: float = 4.5e9
    bytes_per_arc: float = 400
    bytes_per_path: float = 250  # Of an enumeration, once it is a column. The kernel measures its own labels.
    bytes_per_node: float = 100_000
