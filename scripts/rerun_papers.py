"""Reruns the tables and figures of the five papers, and writes each paper's as Markdown and pictures into a folder.

Every run is a case of `mipvrp.bench`, so the same command goes on where it stopped. By default an algorithm has its
paper's parameters and number of runs, which takes some hours on two cores. `--seeds` and `--generations` shorten that,
and each table's caption says what was run.
"""

import argparse
from pathlib import Path

import benchmarks
from papers import devi, korablev, lima, yusuf, zhu
from papers.studies import Studies

PAPERS = {"korablev": korablev, "lima": lima, "yusuf": yusuf, "zhu": zhu, "devi": devi}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    benchmarks.add_folder(parser)
    add = parser.add_argument
    add("papers", nargs="*", metavar="PAPER", help=f"some of {', '.join(PAPERS)} (default: all)")
    add("--output", metavar="FOLDER", type=Path, default=Path("build/papers"), help="(default: %(default)s)")
    add("--seeds", type=int, help="at most so many runs of each case")
    add("--generations", type=int, help="at most so many generations")
    add("--improved-seconds", type=float, default=5, help="for each run with --improve (default: %(default)s)")
    add("--proof-seconds", type=float, default=60, help="for each proof, on one thread (default: %(default)s)")
    add("--jobs", type=int, help="cases at a time (default: one for each core)")
    arguments = parser.parse_args()
    if unknown := set(arguments.papers) - set(PAPERS):
        parser.error(f"there is no paper {', '.join(sorted(unknown))}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name in arguments.papers or PAPERS:
        text = "\n\n".join(PAPERS[name].report(Studies(name, arguments))) + "\n"
        (arguments.output / f"{name}.md").write_text(text, encoding="utf-8")
        print(text, flush=True)


if __name__ == "__main__":
    main()
