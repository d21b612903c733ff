"""python -m soak [--minutes M] [--seed S] [NAME ...]: search, print the counts, and exit with 1 on a false claim."""

import argparse
import itertools
import os
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from . import TRIALS, Claim, run

PATIENCE = 30  # seconds for one case
Outcome = tuple[str, int, list[Claim], bool]


def _give_up(*_: object) -> None:
    raise TimeoutError


def search(names: list[str], first: int, stride: int, seconds: float) -> list[Outcome]:
    """Give each kind of trial the same share of the time."""
    outcomes, spent = [], dict.fromkeys(names, 0.0)
    signal.signal(signal.SIGALRM, _give_up)
    seeds = {name: itertools.count(first, stride) for name in names}
    while sum(spent.values()) < seconds:
        name, start = min(spent, key=spent.__getitem__), time.monotonic()
        seed = next(seeds[name])
        try:
            signal.alarm(PATIENCE)
            outcomes.append((name, seed, *run(name, seed)))
        except TimeoutError:
            print(f"soak.run({name!r}, {seed}) was dropped after {PATIENCE} s", flush=True)
        except Exception as error:  # a crash is a finding too
            outcomes.append((name, seed, [Claim(repr(error), "crash", float("inf"))], False))
        signal.alarm(0)
        spent[name] += time.monotonic() - start
    return outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(TRIALS)}")
    parser.add_argument("--minutes", type=float, default=5)
    parser.add_argument("--seed", type=int, default=int(time.time()))
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1)
    options = parser.parse_args()
    if unknown := set(options.names) - set(TRIALS):
        parser.error(f"unknown trial {min(unknown)!r}")
    names, workers = options.names or list(TRIALS), options.workers
    with ProcessPoolExecutor(workers) as pool:
        jobs = [pool.submit(search, names, options.seed + k, workers, 60 * options.minutes) for k in range(workers)]
        outcomes = [outcome for job in jobs for outcome in job.result()]
    print(f"{'trial':<14}{'cases':>7}{'refused':>9}{'claims':>8}{'certified':>11}  worst true error / claimed")
    for name in [*names, "all"]:
        own = [outcome for outcome in outcomes if name in (outcome[0], "all")]
        claims = [claim for outcome in own for claim in outcome[2]]
        worst = max((claim.ratio for claim in claims), default=0)
        print(
            f"{name:<14}{len(own):>7}{sum(outcome[3] for outcome in own):>9}{len(claims):>8}"
            f"{sum(claim.grade == 'certified' for claim in claims):>11}  {worst:.2g}"
        )
    false = [(name, seed, claim) for name, seed, claims, _ in outcomes for claim in claims if not claim.ratio <= 1]
    for name, seed, claim in false:
        print(f"FALSE by {claim.ratio:.2g}x, soak.run({name!r}, {seed}): {claim.grade}, {claim.case}")
    print(f"{len(false)} false claims, from the seed {options.seed}")
    return int(bool(false))


if __name__ == "__main__":
    sys.exit(main())
