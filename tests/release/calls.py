"""A signature as short text, `(a, /, b=, *args, c, **kwargs)`, and whether old calls still bind."""

import inspect
from inspect import Parameter
from typing import NamedTuple

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


class Argument(NamedTuple):
    name: str
    kind: int
    required: bool


class _Blank:
    def __repr__(self):
        return ""


def written(function, *, skip=0):
    """`=` marks what is optional. `skip=1` leaves out `self`."""
    parameters = [
        each.replace(
            annotation=each.empty, default=each.empty if each.default is each.empty else _Blank()
        )
        for at, each in enumerate(inspect.signature(function).parameters.values())
        if at >= skip or each.kind not in POSITIONAL
    ]
    return str(inspect.Signature(parameters))


def _read(text):
    arguments, kind = [], Parameter.POSITIONAL_OR_KEYWORD
    for word in filter(None, text.strip("()").split(", ")):
        if word == "/":
            arguments = [each._replace(kind=Parameter.POSITIONAL_ONLY) for each in arguments]
        elif word.startswith("**"):
            arguments.append(Argument(word, Parameter.VAR_KEYWORD, False))
        elif word.startswith("*"):
            kind = Parameter.KEYWORD_ONLY
            arguments += [Argument(word, Parameter.VAR_POSITIONAL, False)] * (word != "*")
        else:
            arguments.append(Argument(word.rstrip("="), kind, not word.endswith("=")))
    return arguments


def _is_same(one, other):
    return (one.name, one.kind) == (other.name, other.kind)


def _successor(old, at, new):
    """The new argument that receives what callers passed as the old one."""
    if old.kind in POSITIONAL:
        fits = [
            each
            for each in new[at : at + 1]
            if each.kind in POSITIONAL
            and (old.kind == Parameter.POSITIONAL_ONLY or _is_same(each, old))
        ]
    elif old.kind == Parameter.VAR_POSITIONAL:
        fits = [each for each in new[at : at + 1] if each.kind == old.kind]
    else:
        fits = [each for each in new if each.name == old.name and each.kind in NAMED]
        fits += [each for each in new if each.kind == Parameter.VAR_KEYWORD]
    return next(iter(fits), None)


def call_breaks(before, now):
    if before == now:
        return
    new, taken = _read(now), []
    for at, old in enumerate(_read(before)):
        taken.append(successor := _successor(old, at, new))
        if successor is None:
            yield f"the argument {old.name} is gone, renamed or moved: {before} is now {now}"
        elif successor.required and not old.required:
            yield f"the argument {old.name} is no longer optional"
    for each in new:
        if each.required and each not in taken:
            yield f"the new argument {each.name} is required"
