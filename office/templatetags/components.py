"""The pieces that screens are made of. docs/development/screens.md shows each in use."""

from functools import cache
from typing import Any

from django import template
from django.db.models import Model
from django.template import Context
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.utils.html import format_html, json_script, strip_tags
from django.utils.safestring import SafeString, mark_safe
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from office.models import Job
from office.services import audit
from office.templatetags.figures import MISSING

register = template.Library()

# A value of more characters takes two columns, so that a name or an IBAN is not chopped up.
LONG_FACT = 28

_USUAL_STATES = {
    "info": ("running", "sent", "submitted", "open", "assigned", "appraised", "prepared"),
    "success": ("done", "paid", "in_force", "active", "agreed", "approved", "settled", "matched"),
    "warning": ("pending", "deferred", "disputed", "unmatched", "stopped"),
    "danger": ("failed", "rejected", "void", "overdue", "returned"),
}
_TONES = {state: tone for tone, states in _USUAL_STATES.items() for state in states}


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    sprite = static("vendor/tabler-icons/sprite.svg")
    return format_html(
        '<svg class="icon" aria-hidden="true" fill="none" stroke="currentColor" '
        'stroke-linecap="round" stroke-linejoin="round"><use href="{}#{}"/></svg>',
        sprite,
        name,
    )


@register.simple_tag
def badge(label: object, tone: str = "neutral") -> SafeString:
    return format_html('<span class="badge state tone-{}">{}</span>', tone, label)


def tone_of(record: Any, field: str) -> str:
    """The model's `STATE_TONES` overrides the usual colours."""
    value = getattr(record, field)
    return getattr(record, "STATE_TONES", {}).get(value) or _TONES.get(value, "neutral")


@register.simple_tag
def state(record: Any, field: str = "state") -> SafeString:
    """A choice as a badge."""
    return badge(getattr(record, f"get_{field}_display")(), tone_of(record, field))


@register.simple_block_tag
def facts(content: SafeString) -> SafeString:
    return format_html('<dl class="facts">{}</dl>', content)


@register.simple_tag
def fact(label: object, value: object, url: str = "") -> SafeString:
    width = "wide" if len(strip_tags(str(value))) > LONG_FACT else ""
    if value is None or value == "":
        value = MISSING
    elif url:
        value = format_html('<a href="{}">{}</a>', url, value)
    return format_html(
        '<div class="{}"><dt>{}</dt><dd>{}</dd></div>', width, capfirst(str(label)), value
    )


@register.simple_block_tag
def stats(content: SafeString) -> SafeString:
    return format_html('<div class="stats">{}</div>', content)


@register.inclusion_tag("components/stat.html")
def stat(label: object, value: object, hint: object = "", url: str = "", tone: str = "") -> dict:
    shown = {"label": label, "value": value, "hint": hint, "url": url, "tone": tone}
    return shown | {"is_figure": str(value)[:1].isdigit()}


@register.simple_block_tag
def card(
    content: SafeString,
    title: object = "",
    url: str = "",
    label: object = _("See all"),
    flush: bool = False,
) -> SafeString:
    """`flush` drops the padding, for a table or a list that fills the card."""
    values = {"content": content, "title": title, "url": url, "label": label, "flush": flush}
    return render_to_string("components/card.html", values)


@register.inclusion_tag("components/empty.html")
def empty_state(
    title: object, hint: object = "", icon: str = "inbox", url: str = "", label: object = ""
) -> dict:
    return {"title": title, "hint": hint, "symbol": icon, "url": url, "label": label}


@register.inclusion_tag("components/post_button.html")
def post_button(
    url: str, label: object, confirm: object = "", style: str = "", icon: str = "", **fields: object
) -> dict:
    """Further keywords are posted as hidden fields."""
    hidden = [(name, str(value)) for name, value in fields.items()]
    values = {"url": url, "label": label, "confirm": confirm, "style": style, "symbol": icon}
    return values | {"fields": hidden}


@register.inclusion_tag("components/history.html")
def history(record: Model, limit: int = 30) -> dict:
    entries = list(audit.history(record)[: limit + 1])
    return {"entries": entries[:limit], "has_more": len(entries) > limit}


@register.inclusion_tag("components/job_progress.html")
def job_progress(job: Job) -> dict:
    """Polls while the job runs, and reloads the page when it ends."""
    done, total = job.progress
    return {"job": job, "done": done, "total": total}


@register.simple_tag
def chart(config: dict[str, Any], name: str, label: object) -> SafeString:
    """A Chart.js configuration. `label` tells those who cannot see the chart what it shows."""
    return format_html(
        '{}<div class="chart-box">'
        '<canvas data-chart="{}" role="img" aria-label="{}"></canvas></div>',
        json_script(config, name),
        name,
        label,
    )


@register.simple_block_tag(takes_context=True)
def capture(context: Context, content: SafeString, name: str) -> str:
    """Keep rendered markup in a variable."""
    context[name] = mark_safe(content.strip())
    return ""
