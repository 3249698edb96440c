"""Table 1 of Korablev et al. (2016) beside `pareto-ga` or `aco-hybrid`: fewest vehicles, then unrounded distance.

Cells are vehicles / distance. The paper prints whole distances. The hybrid runs with split deliveries, as theirs does.
"""

from math import inf
from statistics import fmean
from typing import Any

import benchmarks
import papers
from papers import excess, row, value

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
COLUMNS = {"pareto-ga": 1, "aco-hybrid": 2}
PROBLEM: dict[str, Any] = {"objective": "vehicles-then-cost", "rounding": "exact"}


def table(cases: list[benchmarks.Case], trials: papers.Trials, algorithm: str, proof_seconds: float) -> None:
    """Our best run beside their column."""
    row("case", "best known", "paper", "ours", "distance %", "as good", "proved")
    gaps, matched = [], 0
    options: dict[str, Any] = PROBLEM | {"split_deliveries": algorithm == "aco-hybrid"}
    for case in cases:
        known, theirs = PUBLISHED[case.name][0], PUBLISHED[case.name][COLUMNS[algorithm]]
        ours = min((run.vehicles or inf, value(run)) for run in trials.run(case.file, algorithm, **options))
        gaps.append(excess(ours[1], theirs[1]))
        matched += (as_good := ours <= (theirs[0], theirs[1] + 0.5))
        cells = (f"{vehicles} / {distance:.0f}" for vehicles, distance in (known, theirs, ours))
        row(case.name, *cells, gaps[-1], as_good, papers.proof(case.file, proof_seconds, **PROBLEM))
    print(f"distance against the paper: mean {fmean(gaps):+.2f}%, worst {max(gaps):+.2f}%")
    print(f"as good as the paper, vehicles first: {matched} of {len(cases)}")


def main() -> None:
    parser = papers.parser(__doc__, seeds=1, seconds=20)
    benchmarks.add_folder(parser)
    papers.add_proof(parser)
    parser.add_argument("cases", nargs="*", default=list(PUBLISHED), help="some of the paper's cases")
    parser.add_argument("--algorithm", choices=COLUMNS, default="pareto-ga")
    arguments = parser.parse_args()
    cases = benchmarks.cases(arguments.benchmarks, arguments.cases)
    table(cases, papers.Trials.of(arguments), arguments.algorithm, arguments.proof_seconds)


if __name__ == "__main__":
    main()
