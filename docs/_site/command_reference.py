"""The reference of a command, from its parser."""

import argparse
import re

from thalweg.cli import _parser


def commands() -> dict[str, argparse.ArgumentParser]:
    """Give the parser of each command, by name."""
    (subparsers,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return dict(subparsers.choices)


def _escaped(text: str) -> str:
    text = re.sub(r"([*<|$\\])", r"\\\1", " ".join(text.split()))
    return re.sub(r"(?<![\w-])--[a-z][\w-]*", r"`\g<0>`", text)


def _invocation(formatter: argparse.HelpFormatter, action: argparse.Action) -> str:
    # A bar would end the table's cell, even in code.
    return formatter._format_action_invocation(action).replace("|", r"\|")


def command_page(name: str, parser: argparse.ArgumentParser) -> str:
    """Give a page with a command's usage, and a table for each group of its flags."""
    formatter = argparse.HelpFormatter(parser.prog, width=88)
    formatter.add_usage(parser.usage, parser._actions, parser._mutually_exclusive_groups, "")
    parts = [
        f"(command-{name})=\n# thalweg {name}",
        _escaped(parser.description or ""),
        f"```text\n{formatter.format_help()}```",
    ]
    for group in parser._action_groups:
        rows = [
            f"| `{_invocation(formatter, action)}` "
            f"| {_escaped(formatter._expand_help(action)) if action.help else ''} |"
            for action in group._group_actions
            if action.dest != "help" and action.help != argparse.SUPPRESS
        ]
        if rows:
            parts += [f"## {_escaped(group.title[0].upper() + group.title[1:])}"]
            parts += [_escaped(group.description or "")]
            parts += ["\n".join(["| argument | meaning |", "| --- | --- |", *rows])]
    return "\n\n".join(parts) + "\n"
