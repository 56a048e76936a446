"""Finds where source code relies on a table of moves."""

import ast
from importlib import import_module
from importlib.util import resolve_name

from common.moves.table import parents


def dotted_paths(tree, package):
    """What a file imports, and what it then reads from it: `notices.give` as a whole path."""
    nodes, imported = list(ast.walk(tree)), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                imported[alias.asname or top] = alias.name if alias.asname else top
                yield node.lineno, alias.name
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                imported[alias.asname or alias.name] = f"{module}.{alias.name}"
                yield node.lineno, f"{module}.{alias.name}"
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name | ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported:
                yield node.lineno, f"{imported[first]}.{rest}"


def is_old(path, table):
    """Whether the path works only through the table."""
    if table.source(path):
        return False
    module = next(filter(table.source, parents(path)), None)
    if module not in table.affected:
        return False
    name = path.removeprefix(f"{module}.").partition(".")[0]
    loaded = import_module(module)
    return name not in vars(loaded) and hasattr(loaded, name)


def old_uses(file, table):
    relative = file.relative_to(table.root)
    tree = ast.parse(file.read_text("utf-8"))
    for line, path in dotted_paths(tree, ".".join(relative.parent.parts)):
        if any(parent in table.affected for parent in parents(path)) and is_old(path, table):
            yield f"{relative}:{line}: {path}"
