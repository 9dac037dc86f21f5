"""Run the benchmarks that are named, or all of them, and print a Markdown table for each."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Result


def main(names: list[str]) -> int:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [m.name for m in modules if m.name not in ("__main__", "harness") and not m.ispkg]
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    missed = 0
    for name in names or known:
        before = _cpu_ticks()
        results: list[Result] = import_module(f"benchmarks.{name}").run()
        stolen, total = (now - then for now, then in zip(_cpu_ticks(), before, strict=True))
        print(f"\n## {name}" + (f" (CPU steal {stolen / total:.1%})" if total else ""))
        print("| Measure | Result | Goal | Note |\n| --- | --- | --- | --- |")
        print(*map(_row, results), sep="\n", flush=True)
        missed += sum(not result.met for result in results)
    return 1 if missed else 0


def _row(result: Result) -> str:
    bounds = {"≤": result.at_most, "≥": result.at_least}
    goal = " ".join(f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None)
    verdict = "" if result.met else " **missed**"
    return f"| {result.name} | {result.value:.3g} {result.unit} | {goal}{verdict} | {result.note} |"


def _cpu_ticks() -> tuple[int, int]:
    """Time that a virtual machine's host took, and all time. Zeros where it is not known."""
    stat = Path("/proc/stat")
    if not stat.exists():
        return 0, 0
    ticks = [int(value) for value in stat.read_text().split()[1:9]]
    return ticks[7], sum(ticks)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
