"""What starting costs, beside `import numpy`: python benchmarks/startup.py"""

import subprocess
import sys
import time

from common import one_core, versions

REPEATS = 9
BARE, NUMPY = ("-c", "pass"), ("-c", "import numpy")
STARTS = {
    "import numpy": NUMPY,
    "import lagwise": ("-c", "import lagwise"),
    "from lagwise import ARMA": ("-c", "from lagwise import ARMA"),
    "from lagwise import fit": ("-c", "from lagwise import fit"),
    "lagwise --help": ("-m", "lagwise", "--help"),
    "lagwise acf --ar 0.5": ("-m", "lagwise", "acf", "--ar", "0.5"),
}


def elapsed(arguments: tuple[str, ...]) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def main() -> None:
    one_core()
    rounds = [{start: elapsed(start) for start in (BARE, *STARTS.values())} for _ in range(REPEATS)]
    least = {start: min(each[start] for each in rounds) for start in rounds[0]}
    print(f"{versions('numpy')}. Best of {REPEATS}, less the {1000 * least[BARE]:.0f} ms of a bare interpreter.\n")
    print("| Start | ms | Times `import numpy` |\n|---|--:|--:|")
    for label, start in STARTS.items():
        cost = max(least[start] - least[BARE], 0.0)
        print(f"| `{label}` | {1000 * cost:.0f} | {cost / (least[NUMPY] - least[BARE]):.2f} |")


if __name__ == "__main__":
    main()
