"""A person's inbox, and the outbox as staff and clerks see it."""

from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from office.access import EVERYONE, allow, signed_in
from office.lists import ListPage, MomentColumn, StateColumn, Table
from office.models import Message, Role
from office.navigation import Group, MenuItem, Panel
from office.pages import run_action
from office.services import outbox
from office.templatetags.components import badge


class InboxTable(Table):
    stacks = True
    created_at = MomentColumn(_("Date"))
    subject = tables.Column(linkify=True, orderable=False)

    def render_subject(self, record: Message) -> str:
        if record.read_at:
            return record.subject
        return format_html("<strong>{}</strong> {}", record.subject, badge(_("Unread"), "info"))


class Inbox(ListPage):
    roles = EVERYONE
    title = _("My messages")
    table_class = InboxTable
    search_fields = ("search_text",)
    exportable = False
    empty_hint = _("Reminders of your deadlines arrive here, as well as by e-mail.")
    template_name = "office/messages/inbox.html"

    def get_queryset(self) -> QuerySet[Message]:
        return Message.objects.inbox_of(self.user).defer("body")


class OutboxTable(Table):
    created_at = MomentColumn(_("Date"))
    address = tables.Column(_("Recipient"), empty_values=())
    subject = tables.Column(linkify=True, orderable=False)
    state = StateColumn()
    error = tables.Column(orderable=False)

    def render_address(self, record: Message) -> str:
        return record.address or str(record.user)


class Outbox(ListPage):
    roles = (Role.CLERK, Role.STAFF)
    title = _("Outgoing mail")
    table_class = OutboxTable
    search_fields = ("search_text",)
    filterset_fields = ("state", "kind")
    empty_hint = _("An insured with an e-mail address is told of cover, visits and settlements.")
    template_name = "office/messages/outbox.html"

    def get_queryset(self) -> QuerySet[Message]:
        rows = Message.objects.visible_to(self.user).select_related("user").defer("body")
        return rows & outbox.undelivered() if "failing" in self.request.GET else rows

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        failing = self.user.works_for_pool and outbox.undelivered().count()
        return super().get_context_data(failing=failing, has_server=outbox.has_server(), **context)


@allow(*EVERYONE)
def message_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    message = get_object_or_404(Message.objects.visible_to(user), pk=pk)
    outbox.mark_read(user=user, message=message, now=timezone.now())
    own = message.user_id == user.pk
    crumb = (Inbox.title, "office:inbox") if own else (Outbox.title, "office:outbox")
    context = {
        "mail": message,
        "lines": [(line, _own_path(line)) for line in message.body.splitlines()],
        "crumbs": [(crumb[0], reverse(crumb[1]))],
    }
    return render(request, "office/messages/message.html", context)


def _own_path(line: str) -> str:
    """Only a line that is an address of this site becomes a link."""
    site, slash, rest = line.strip().partition(f"{settings.SITE_URL}/")
    return f"/{rest}" if slash and not site and rest[:1].isalpha() else ""


@allow(*EVERYONE)
def read_all(request: HttpRequest) -> HttpResponseBase:
    user = signed_in(request)
    return run_action(
        request, lambda: outbox.mark_read(user=user, now=timezone.now()), back="office:inbox"
    )


@allow(Role.STAFF)
def retry(request: HttpRequest, pk: int | None = None) -> HttpResponseBase:
    """One message, or all that failed."""
    message = get_object_or_404(Message, pk=pk) if pk is not None else None
    ids = [message.pk] if message else list(outbox.undelivered().values_list("pk", flat=True))
    return run_action(
        request,
        lambda: outbox.retry(ids=ids, now=timezone.now(), by=signed_in(request)),
        done=_("Queued to be sent again."),
        back=message or "office:outbox",
    )


def failures_panel(_request: HttpRequest) -> tuple[str, dict[str, Any]] | None:
    failing = outbox.undelivered().count()
    return ("office/messages/failures.html", {"failing": failing}) if failing else None


urlpatterns = [
    path("mensajes/", Inbox.as_view(), name="inbox"),
    path("mensajes/leidos/", read_all, name="read_messages"),
    path("mensajes/<int:pk>/", message_page, name="message"),
    path("correo/", Outbox.as_view(), name="outbox"),
    path("correo/reintentar/", retry, name="retry_mail"),
    path("correo/<int:pk>/reintentar/", retry, name="retry_message"),
]
menu = [MenuItem(_("Outgoing mail"), "office:outbox", Group.OFFICE, "mail", order=15)]
panels = [Panel(failures_panel, (Role.STAFF,), order=4, wide=True)]
