"""Every public function documents each argument and what it returns, in NumPy's style."""

import dataclasses
import inspect
import re

import pytest

import thalweg as tw
from freeze import members_of
from specimens import public_objects


def public_functions():
    for name, value in public_objects().items():
        if not inspect.isclass(value):
            yield name, value
            continue
        is_made_by_us = issubclass(value, tw.Result | tuple | dict | Exception)
        if value is tw.Network or not (is_made_by_us or dataclasses.is_dataclass(value)):
            yield name, value
        for member_name, member in members_of(value).items():
            is_public = member_name[0] != "_" or member_name == "__call__"
            if is_public and inspect.isroutine(member) and callable(member):
                yield f"{name}.{member_name}", member


FUNCTIONS = dict(public_functions())


def section(docstring, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^[A-Z][\w ]+\n---|\Z)", docstring, re.M | re.S)
    return found[1] if found else ""


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments_and_results_are_documented(name):
    function = FUNCTIONS[name]
    docstring, signature = inspect.getdoc(function), inspect.signature(function)
    headings = re.findall(r"^(\S[^:\n]*).*\n    \S", section(docstring, "Parameters"), re.M)
    described = [word.strip(" *") for heading in headings for word in heading.split(",")]
    assert sorted(described) == sorted(set(signature.parameters) - {"self"})
    if not inspect.isclass(function) and signature.return_annotation is not None:
        assert re.match(r"\S.*\n    \S", section(docstring, "Returns"))
