"""Tables 1 and 2 of Lima et al. (2016) beside `sweep-ga` and the proved optima.

Their E-n13-k4 is another reading of the file, their P-n22-k8 has nine vehicles, and their best values for eil23 and
eil30 are not optimal.
"""

from statistics import fmean

import benchmarks
import papers
from papers import excess, row

# The best of ten runs: GA, GA + sweep, GA + hill climbing, and all three.
PUBLISHED = {
    "eil7": (114, 114, 114, 114),
    "eil13": (332, 332, 332, 290),
    "eil22": (595, 420, 397, 377),
    "eil23": (1023, 1003, 984, 902),
    "eil30": (979, 548, 617, 545),
    "P-n16-k8": (520, 464, 450, 450),
    "P-n19-k2": (284, 224, 222, 215),
    "P-n20-k2": (270, 226, 220, 220),
    "P-n21-k2": (229, 223, 223, 216),
    "P-n22-k2": (338, 235, 234, 220),
    "P-n22-k8": (722, 614, 610, 590),
    "P-n23-k8": (675, 544, 534, 529),
    "E-n13-k4": (315, 312, 290, 290),
    "E-n22-k4": (430, 390, 390, 387),
    "E-n23-k3": (828, 673, 655, 625),
    "E-n30-k3": (850, 587, 545, 545),
}
VARIANTS = {"GA": (False, False), "GA+GM": (True, False), "GA+HC": (False, True), "GA+GM+HC": (True, True)}


def first_table(cases: list[benchmarks.Case], trials: papers.Trials) -> None:
    """The whole algorithm's best and mean."""
    row("case", "optimum", "paper", "best", "mean", "best gap %")
    gaps = []
    for case in cases:
        found = papers.values(trials.run(case.file, "sweep-ga", **case.options))
        gaps.append(excess(min(found), case.value))
        row(case.name, case.value, PUBLISHED[case.name][-1], min(found), fmean(found), gaps[-1])
    print(f"mean gap of the best runs: {fmean(gaps):.2f}%")


def second_table(cases: list[benchmarks.Case], trials: papers.Trials) -> None:
    """The best with and without the sweep and the hill climbing, ours before theirs."""
    row("case", "optimum", *VARIANTS)
    for case in cases:
        switches = ({"sweep": sweep, "hill_climbing": climbing} for sweep, climbing in VARIANTS.values())
        ours = (min(papers.values(trials.run(case.file, "sweep-ga", each, **case.options))) for each in switches)
        row(case.name, case.value, *(f"{a:g} / {b}" for a, b in zip(ours, PUBLISHED[case.name], strict=True)))


def main() -> None:
    parser = papers.parser(__doc__, seeds=10, seconds=10)
    benchmarks.add_folder(parser)
    parser.add_argument("cases", nargs="*", default=list(PUBLISHED), help="some of the paper's cases")
    parser.add_argument("--table", type=int, choices=(1, 2), default=1)
    arguments = parser.parse_args()
    table = first_table if arguments.table == 1 else second_table
    table(benchmarks.cases(arguments.benchmarks, arguments.cases), papers.Trials.of(arguments))


if __name__ == "__main__":
    main()
