"""The AVX2 arc scans beside the plain ones: the same run with each, in turns."""

import os

from harness import LOOK_ALIKES, ROOT, generate, real_set, row, solve

SECONDS = 10
PLAIN = "WLP_NO_VECTORS"


def main() -> None:
    row("instance", "CPU seconds with AVX2", "without", "ratio", "same result")
    for path in real_set()[7], generate(ROOT / "scratch", *LOOK_ALIKES[3]):
        os.environ.pop(PLAIN, None)
        fast = solve(path, SECONDS, 1)
        os.environ[PLAIN] = "1"
        plain = solve(path, SECONDS, 1, "--iterations", fast["iterations"])
        same = all(fast[key] == plain[key] for key in ("cost", "lower_bound", "evaluations"))
        times = fast["cpu"], plain["cpu"], plain["cpu"] / fast["cpu"]
        row(path.stem, *(f"{each:.2f}" for each in times), same)


if __name__ == "__main__":
    main()
