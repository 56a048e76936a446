import errno
import fcntl
import signal
import socket
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import StringIO
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.utils import timezone

from config.home import INSTALLED
from config.processes import is_listening
from config.start import accounts, supervisor
from office.models import User
from office.services import health

PROGRAM = "tempero" if INSTALLED else "bin/run"


class Command(BaseCommand):
    help = "Prepares the office, then serves it on loopback with a worker and beat."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="8000 unless given")
        parser.add_argument("--empty", action="store_true", help="do not load the demo office")

    def handle(self, *args: Any, port: int, empty: bool, **options: Any) -> None:
        _require_free(port)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.default_int_handler)
        try:
            with _sole_use_of_home():
                self.serve(port, self.prepare(empty))
        except KeyboardInterrupt:
            self.say("Tempero has stopped. Its data is kept.")

    def prepare(self, empty: bool) -> str:
        """Bring the database up to date, and return how to sign in."""
        self.say(f"Preparing the office in {settings.TEMPERO_HOME}")
        try:
            call_command("migrate", verbosity=0, interactive=False)
        except OperationalError as error:
            raise CommandError(f"Cannot use the database: {error}") from None
        call_command("load_lines", stdout=StringIO())
        if not User.objects.exists():
            # An office with a public address never gets demo accounts.
            if empty or settings.SITE_URL.startswith("https:"):
                table = accounts.as_table([accounts.create_manager("manager")])
                return f"Note this password: it is shown only once.\n\n{table}"
            self.say("Loading the demo office. Everyone in it is invented.")
            return accounts.as_table(accounts.load_demo())
        if demo := accounts.demo_accounts():
            return f"The demo's sign-ins, unless you changed them:\n\n{accounts.as_table(demo)}"
        return "Sign in with your account. An office begun with --empty has one named 'manager'."

    def serve(self, port: int, sign_in: str) -> None:
        connection.close()
        health.note_start(timezone.now())
        with supervisor.running(port) as processes:
            while not is_listening(port):
                supervisor.require_alive(processes)
                time.sleep(0.05)
            self.say(
                f"\nTempero is running at http://127.0.0.1:{port}/\n\n{sign_in}\n\n"
                f"To set a new password: {PROGRAM} changepassword USERNAME\n"
                f"Logs are in {supervisor.log_path('web').parent}. Ctrl-C stops it."
            )
            try:
                while True:
                    supervisor.require_alive(processes)
                    time.sleep(0.5)
            finally:
                # The terminal may be what has gone away.
                with suppress(OSError):
                    self.say("\nStopping...")

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _require_free(port: int) -> None:
    if not 0 < port < 65536:
        raise CommandError("The port must be between 1 and 65535.")
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        reason = "is in use" if error.errno == errno.EADDRINUSE else "is not open to this user"
        raise CommandError(f"Port {port} {reason}. Choose another with --port.") from None


@contextmanager
def _sole_use_of_home() -> Iterator[None]:
    with (settings.TEMPERO_HOME / "start.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CommandError(
                f"Tempero is already running on {settings.TEMPERO_HOME}. "
                "Stop it, or set TEMPERO_HOME to another folder."
            ) from None
        yield
