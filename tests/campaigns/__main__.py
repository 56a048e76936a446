"""Plays random campaigns on SQLite in memory, and goes on after a failure."""

import argparse
import gc
import itertools
import logging
import os
import sys
import time
import traceback
from collections import Counter, defaultdict

import django


def open_office():
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    from django.conf import settings

    settings.DATABASES["default"]["TEST"] = {"NAME": ":memory:", "MIGRATE": False}
    django.setup()
    from django.test.utils import setup_databases, setup_test_environment

    from config.celery import app

    setup_test_environment(debug=False)
    setup_databases(verbosity=0, interactive=False, serialized_aliases=())
    app.loader.import_default_modules()
    logging.disable(logging.CRITICAL)
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def play(seeds, seconds, books_every, verbose):
    from tests.campaigns.walk import MOVES, Walk, signature

    made, refused, failures, count = (
        Counter(dict.fromkeys(MOVES, 0)),
        Counter(),
        defaultdict(list),
        0,
    )
    started = time.monotonic()
    for seed in seeds:
        walk = Walk(seed, books_every)
        try:
            walk.run()
        except KeyboardInterrupt:
            break
        except Exception as error:  # noqa: BLE001
            failures[signature(error)].append(seed)
            print(f"FAILED seed {seed}: {signature(error)}", *walk.log, sep="\n  ")
            print(traceback.format_exc() if verbose else f"  {error!r}", flush=True)
        else:
            if verbose:
                print(*walk.log, sep="\n")
        count += 1
        made.update(walk.made)
        refused.update(walk.refused)
        if time.monotonic() - started > seconds:
            break
    print(f"\nCampaigns: {count} in {time.monotonic() - started:.0f} s")
    print(f"Moves: {made.total()} made, {refused.total()} refused")
    for name in sorted({*made, *refused}):
        print(f"  {name:32}{made[name]:7}{refused[name]:7}")
    print(f"Failures: {sum(map(len, failures.values()))}")
    for kind, failed in failures.items():
        print(f"  {len(failed):5}  {kind}; seeds {failed[:10]}")
    return bool(failures)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.campaigns", description=__doc__)
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seed", type=int, nargs="+", help="replay these, showing every move")
    parser.add_argument(
        "--books-every", type=int, default=1, metavar="N", help="run check_books every N moves"
    )
    options = parser.parse_args()
    open_office()
    if options.seed:
        return play(options.seed, float("inf"), options.books_every, verbose=True)
    seeds = itertools.count(options.first_seed)
    return play(seeds, options.minutes * 60, options.books_every, verbose=False)


if __name__ == "__main__":
    sys.exit(main())
