"""The `tempero` command: `tempero start`, and every management command by its name."""

import atexit
import gc
import os
import sys

from django.core.management import BaseCommand, ManagementUtility

from config.home import data_home


class _Utility(ManagementUtility):
    """Loading makes objects that last: scanning them for cycles would take a quarter of it."""

    def execute(self) -> None:
        gc.disable()
        atexit.register(gc.freeze)
        super().execute()

    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        gc.freeze()
        gc.enable()
        return command


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        data_home()
    except OSError as error:
        sys.exit(f"Cannot use {error.filename} as TEMPERO_HOME: {error.strerror}.")
    _Utility(["tempero", *sys.argv[1:]]).execute()


if __name__ == "__main__":
    main()
