"""Who is calling."""

from django.http import HttpRequest
from django.utils import timezone
from ninja.security import HttpBearer

from policies.models import ApiToken
from policies.services.parties.api_tokens import find_token, note_use

PREFIX = "api/v1/"


class Call(HttpRequest):
    """A request that came with a live token."""

    auth: ApiToken


def is_api(request: HttpRequest) -> bool:
    return request.path_info.startswith(f"/{PREFIX}")


def token_of(request: HttpRequest) -> ApiToken | None:
    """Looked up once, for the rate limit and for the operation."""
    if "api_token" not in vars(request):
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        offered = is_api(request) and scheme.lower() == "bearer"
        vars(request)["api_token"] = find_token(secret.strip()) if offered else None
    return vars(request)["api_token"]


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        if found := token_of(request):
            note_use(found, timezone.now())
        return found
