"""The commands' arguments, and the JSON keys that they print on the example sheets."""

import io
import json
from contextlib import suppress
from datetime import date

from django.core.management import call_command, get_commands, load_command_class

from tests.release.names import PACKAGES
from tests.support.invented import company_nif
from tests.support.norma43 import movement, n43_file, period
from tests.support.sheet_commands import ACTAS, COLECTIVO, EXAMPLES, EXPECTED, SUNFLOWER

# Django gives these to every command.
DJANGOS = {"help", "version", "verbosity", "settings", "pythonpath", "traceback", "skip_checks"}
DJANGOS |= {"no_color", "force_color"}


def _actions():
    for name, app in get_commands().items():
        if app in PACKAGES:
            actions = load_command_class(app, name).create_parser("tempero", name)._actions
            yield name, [action for action in actions if action.dest not in DJANGOS]


def signatures():
    """Each command as `call_command` takes it."""
    found = {}
    for name, actions in _actions():
        words = {True: [], False: []}
        for action in actions:
            is_optional = not action.required or action.nargs == "*"
            words[bool(action.option_strings)].append(action.dest + "=" * is_optional)
        found[name] = f"({', '.join([*words[False], '/', '*', *words[True]])})"
    return found


def flags():
    return {
        name: sorted(
            flag + " VALUE" * (action.nargs != 0)
            for action in actions
            for flag in action.option_strings
        )
        for name, actions in _actions()
    }


def _keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, path)
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield f"{path}{name}"
            if inner is not None:
                yield f"{path}{name} is {type(inner).__name__}"
            yield from _keys(inner, f"{path}{name}.")


def write_cases(folder):
    lines = (EXAMPLES / "cases.jsonl").read_text("utf-8").splitlines()
    path = folder / "cases.jsonl"
    path.write_text("\n".join(json.dumps(json.loads(line)["case"]) for line in lines), "utf-8")
    return path


def json_keys(folder):
    """Works an empty office through the commands. Gives each one's keys, with their types."""
    found = {}

    def run(name, *arguments, label=None):
        out = io.StringIO()
        with suppress(SystemExit):  # A refusal shows as other keys.
            call_command(name, *map(str, arguments), "--json", stdout=out)
        results = [json.loads(line) for line in out.getvalue().splitlines()]
        keys = {*_keys(results), *found.get(label or name, ())}
        found[label or name] = sorted(keys)
        return results[0]

    statement = folder / "extracto.n43"
    statement.write_bytes(n43_file(period([movement(1200, date(1993, 5, 10))])))
    colectivo = [COLECTIVO, "--line", SUNFLOWER, "--tomador", company_nif(0)]
    run("load_lines")
    run("create_manager", "direccion")
    run("calculate", write_cases(folder))
    run("import_colectivo", *colectivo, "--dry-run", label="import_colectivo --dry-run")
    sent = run("import_colectivo", *colectivo, "--submit")
    run("record_payment", sent.get("remesa"), "--on", EXPECTED["paid_on"])
    run("import_statement", statement, "--dry-run", label="import_statement --dry-run")
    run("import_statement", statement)
    run("import_appraisals", ACTAS, "--line", SUNFLOWER)
    run("settle", SUNFLOWER, "--on", "1993-12-15", "--processes", 1)
    run("report", SUNFLOWER)
    run("report", "no-such-line", label="a refusal")
    run("send_reminders")
    run("check_books")
    run("backup", folder / "office.zip")
    run("restore", folder / "office.zip", "--replace")
    return found
