"""Time the commands and pages beside their baselines. See docs/operations/performance.md."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

import psycopg

from benchmarks.offices import Failed, Server
from benchmarks.parts import PARTS, Sizes

_FEWEST_PARCELS = 100


def main() -> None:
    options = _options()
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            Server(options.server, Path(folder)) as server,
        ):
            print(_machine(server), flush=True)
            empty = server.create()
            empty.harness("set_up")
            sizes = Sizes(empty, options.parcels)
            for name in options.parts or PARTS:
                print(f"\n{PARTS[name](sizes)}", flush=True)
    except (Failed, psycopg.Error) as error:
        sys.exit(str(error))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
    parser.add_argument(
        "--parcels", type=int, default=100_000, help="scale and pages also take ten times as many"
    )
    parser.add_argument(
        "--server",
        metavar="URL",
        default=os.environ.get("DATABASE_URL", ""),
        help="a PostgreSQL where databases may be created; by default, that of DATABASE_URL",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}: choose from {', '.join(PARTS)}")
    if options.parcels < _FEWEST_PARCELS:
        parser.error(f"--parcels must be at least {_FEWEST_PARCELS}")
    if not options.server.startswith("postgres"):
        parser.error("give --server, such as postgres://tempero@127.0.0.1/postgres")
    return options


def _machine(server: Server) -> str:
    names = ("server_version", "shared_buffers", "work_mem", "fsync")
    version, buffers, work, fsync = (server.ask(f"SHOW {name}")[0] for name in names)
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{os.cpu_count()} cores, {memory:.0f} GB, Python {platform.python_version()}, PostgreSQL "
        f"{version.split()[0]} (shared_buffers {buffers}, work_mem {work}, fsync {fsync})."
    )


if __name__ == "__main__":
    main()
