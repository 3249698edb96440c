"""Korablev et al. (2016): Table 1, and Figure 5 on running times. Fewest vehicles first, then unrounded distance."""

from collections.abc import Iterator
from statistics import fmean

from benchmarks import excess

from mipvrp import StudyRecord
from papers.studies import Studies, draw, number, proved, table

# Vehicles and distance: the best known then, their genetic algorithm, and their hybrid.
PUBLISHED = {
    "R101": ((19, 1646), (19, 1690), (19, 1657)),
    "R102": ((17, 1486), (17, 1524), (17, 1502)),
    "R103": ((13, 1293), (14, 1286), (13, 1237)),
    "R104": ((9, 1007), (10, 1088), (10, 1021)),
    "C101": ((10, 829), (10, 832), (10, 829)),
    "C102": ((10, 829), (10, 844), (10, 829)),
    "C103": ((10, 828), (10, 851), (10, 829)),
    "C104": ((10, 825), (10, 845), (10, 826)),
    "R201": ((4, 1252), (4, 1308), (4, 1268)),
    "R202": ((3, 1192), (4, 1182), (4, 1113)),
    "R203": ((3, 940), (3, 996), (3, 989)),
    "R204": ((2, 826), (3, 806), (3, 761)),
    "C201": ((3, 592), (3, 597), (3, 592)),
    "C202": ((3, 592), (3, 608), (3, 592)),
    "C203": ((3, 591), (3, 603), (3, 592)),
    "C204": ((3, 591), (3, 599), (3, 597)),
}
# Each algorithm's column there, and whether it splits deliveries.
ALGORITHMS = {"pareto-ga": ("Genetic", 1, False), "aco-hybrid": ("Hybrid", 2, True)}
OBJECTIVE = "vehicles-then-cost"
SIZES = (25, 50, 75, 100)


def report(studies: Studies) -> Iterator[str]:
    """The paper does not say how many runs it made, so each case gets one."""
    for algorithm, (title, column, split) in ALGORITHMS.items():
        instances = studies.read(list(PUBLISHED), rounding="exact", split_deliveries=split)
        printed = {name: runs[0] for name, runs in studies.printed(instances, algorithm, 1, OBJECTIVE).items()}
        improved = studies.improved(instances, algorithm, OBJECTIVE)
        proofs = studies.proofs(instances, OBJECTIVE, f"proof-{title.lower()}")
        rows = [
            [name, *(f"{count}/{length:,}" for count, length in (figures[0], figures[column])),
             _cell(printed[name]), _cell(improved[name]), f"{proofs[name].vehicles}/{proved(proofs[name])}"]
            for name, figures in PUBLISHED.items()
        ]  # fmt: skip
        means = [
            f"{fmean(excess(runs[name].objective or 0, PUBLISHED[name][column][1]) for name in PUBLISHED):+.1f}%"
            for runs in (printed, improved)
        ]
        yield f"**Table 1, column {title}.** {studies.caption(algorithm, 1)}"
        heads = ["Case", "Paper's best known", "Paper", "As printed", "Improved", "Optimum or bound"]
        yield table(heads, [*rows, ["Distance over the paper's", "", "", *means, ""]])
    yield "**Figure 5.** One run of each algorithm as printed, on the first customers of a case."
    yield _running_times(studies)


def _cell(record: StudyRecord) -> str:
    return f"{record.vehicles}/{number(record.objective)}"


def _running_times(studies: Studies) -> str:
    lines = {}
    for algorithm, (_, _, split) in ALGORITHMS.items():
        for case in ("R201", "C201"):
            instances = {
                f"{case}.{size}": studies.read([case], rounding="exact", split_deliveries=split, customers=size)[case]
                for size in SIZES
            }
            runs = studies.printed(instances, algorithm, 1, OBJECTIVE)
            lines[f"{algorithm}, {case}"] = SIZES, [records[0].seconds or 0 for records in runs.values()]
    return draw(studies.output / "korablev-figure-5.png", "customers", "seconds", lines)
