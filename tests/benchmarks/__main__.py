"""`python -m tests.benchmarks [NAME ...]` runs the named benchmarks, or all, and prints a Markdown table."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path


def main():
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    known = [module.name.removeprefix("bench_") for module in modules if module.name.startswith("bench_")]
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. There are: {', '.join(known)}.")
    print("| Work | Vastus | Peer | Target | Met |\n|---|---|---|---|---|", flush=True)
    for name in sys.argv[1:] or known:
        for figure in import_module(f"tests.benchmarks.bench_{name}").measure():
            met = "yes" if figure.met else "**no**"
            print(f"| {figure.work} | {figure.ours} | {figure.peer} | {figure.target} | {met} |", flush=True)


if __name__ == "__main__":
    main()
