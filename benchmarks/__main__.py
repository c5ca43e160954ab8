"""python -m benchmarks [NAME...]"""

import argparse
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.table import HEADER, hardware


def main() -> None:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Print benchmarks as Markdown tables.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)} (default: all)")
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark {', '.join(unknown)}. The choices are {', '.join(known)}.")
    print(hardware())
    for name in names:
        print(f"\n## {name}\n\n{HEADER}", flush=True)
        with TemporaryDirectory(prefix="xmi2rel-") as folder:
            for row in import_module(f"benchmarks.bench_{name}").run(Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
