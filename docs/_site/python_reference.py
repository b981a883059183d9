"""The reference of a Python module, from its ``__all__`` and its docstrings."""

import inspect
import re
from types import ModuleType

from sphinx.application import Sphinx

# What a class inherits from these isn't thalweg's to document.
_FOREIGN_BASES = "object, dict, tuple, int, BaseException"


def _heading(title: str, underline: str) -> str:
    return f"{title}\n{underline * len(title)}\n"


def module_page(module: ModuleType) -> str:
    """Give a page of autodoc's directives for the public names of a module."""
    members = {name: getattr(module, name) for name in sorted(module.__all__)}
    classes = [name for name, value in members.items() if inspect.isclass(value)]
    functions = [name for name, value in members.items() if inspect.isroutine(value)]
    parts = [_heading(module.__name__, "="), f".. automodule:: {module.__name__}\n"]
    if functions:
        parts += [_heading("Functions", "-"), *(f".. autofunction:: {n}\n" for n in functions)]
    if classes:
        options = "   :members:\n   :undoc-members:\n   :special-members: __call__\n"
        options += f"   :inherited-members: {_FOREIGN_BASES}\n"
        parts += [_heading("Classes", "-"), *(f".. autoclass:: {n}\n{options}" for n in classes)]
    return "\n".join(parts)


def _hide_constructor(
    app: Sphinx, kind: str, name: str, value: object, options: object, signature: str, _: str
) -> tuple[str, None] | None:
    """A result is made by its model, so its constructor isn't documented or shown."""
    if kind == "class" and signature and "Parameters\n" not in (value.__doc__ or ""):
        return "", None
    return None


def _skip_tuple_fields(app: Sphinx, kind: str, name: str, value: object, *_: object) -> bool | None:
    """A named tuple's docstring describes its fields, whose own docstrings say nothing."""
    return str(getattr(value, "__doc__", "")).startswith("Alias for field number") or None


def link_pages(text: str) -> str:
    """Turn each mention of a page, such as docs/files.md, into a link."""
    return re.sub(r"\bdocs/([\w-]+)\.md", r":doc:`/\1`", text)


def _mark_up(
    app: Sphinx, kind: str, name: str, value: object, options: object, lines: list[str]
) -> None:
    """Link the pages that a docstring names, and keep |x| from being read as a substitution."""
    for k, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[k] = re.sub(r"(?<!\S)\|(\w+)\|", r"\\|\1\\|", link_pages(line))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("autodoc-process-docstring", _mark_up)
    return {"parallel_read_safe": True}
