"""The `tempero` command: `tempero start`, and every management command by its name."""

import atexit
import gc
import os
import sys

from django.core.management import execute_from_command_line

from config.home import data_home


def main() -> None:
    # Loading Django makes objects that last: scanning them for cycles would take a quarter of
    # a command's start, and as long again at its exit.
    gc.set_threshold(50_000, 10, 10)
    atexit.register(gc.freeze)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        data_home()
    except OSError as error:
        sys.exit(f"Cannot use {error.filename} as TEMPERO_HOME: {error.strerror}.")
    execute_from_command_line(["tempero", *sys.argv[1:]])


if __name__ == "__main__":
    main()
