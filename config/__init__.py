"""The project: settings, URLs, Celery and the `tempero` command."""

from common import moves

moves.install(__name__)
