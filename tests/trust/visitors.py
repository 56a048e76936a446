"""Requests that leave nothing behind."""

import json
import logging
import re
from unittest.mock import patch

from django.conf import settings
from django.db import connection, transaction
from django.test import Client, RequestFactory
from django.test.client import ClientHandler

from tests.support.api import declaration

USERS = ("clerk", "other_clerk", "winery_clerk", "adjuster", "idle_adjuster", "staff", "manager")
_WRITE = re.compile(r'\s*(?:INSERT|UPDATE|DELETE)\b(?![^(=]*"django_session")')


class Visitor(RequestFactory):
    """Lighter than the test client, which copies every template's context."""

    def __init__(self, user=None, token=None):
        super().__init__(headers={"Authorization": f"Bearer {token}"} if token else None)
        self.user, self.handler = user, ClientHandler(enforce_csrf_checks=False)
        if user:
            client = Client()
            client.force_login(user, settings.AUTHENTICATION_BACKENDS[-1])
            self.cookies = client.cookies

    def send(self, method, url):
        """The API judges a body before it looks for the record that its address names."""
        if method in ("GET", "DELETE") or not url.startswith("/api/"):
            return self.generic(method, url)
        body = declaration(revision=1) if method == "PUT" else {"address": "Calle Inventada, 1"}
        body.pop("line", None)
        return self.generic(method, url, json.dumps(body), "application/json")

    def request(self, **request):
        """The response also has its whole `body`, and the `writes` that were rolled back."""
        writes = []

        def watch(execute, sql, *arguments):
            if _WRITE.match(sql):
                writes.append(sql)
            return execute(sql, *arguments)

        with transaction.atomic(), connection.execute_wrapper(watch):
            before = _changes()
            response = self.handler(self._base_environ(**request))
            response.body, response.writes = response.getvalue(), writes
            transaction.set_rollback(before is None or _changes() != before)
        return response


def _changes():
    """Once a transaction has touched a trigger, SQLite reads its schema anew at each rollback."""
    return getattr(connection.connection, "total_changes", None)


def refusals_unlogged():
    """Pytest would keep each of the thousands of warnings, with its request."""
    return patch.object(logging.getLogger("django.request"), "isEnabledFor", logging.ERROR.__le__)


def visitors_of(office):
    return {name: Visitor(getattr(office, name)) for name in USERS} | {
        "anonymous": Visitor(),
        "token": Visitor(token=office.secret),
        "other_token": Visitor(token=office.other_secret),
    }
