"""Links names in code font to the reference, so that the pages need no markup but Markdown's."""

import re

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx


def _target(code: str) -> tuple[str, str, str] | None:
    """Give the domain, the role and the name of what a piece of code may refer to."""
    if found := re.fullmatch(r"(?:help\()?tw\.([\w.]+)(?:\(.*)?\)?", code):
        return "py", "obj", f"thalweg.{found[1]}"
    if re.fullmatch(r"[A-Z][a-z]\w+(\.\w+)?|read_\w+", code):
        return "py", "obj", f"thalweg.{code}"
    if found := re.fullmatch(r"thalweg ([a-z]+)(?: --help)?", code):
        return "std", "ref", f"command-{found[1]}"
    if found := re.fullmatch(r"(?:thalweg/)?(\w+\.h(?:pp)?)", code):
        return "std", "ref", f"header-{found[1]}"
    return None


def _link_code(app: Sphinx, tree: nodes.document) -> None:
    for code in list(tree.findall(nodes.literal)):
        target = _target(code.astext())
        if target and isinstance(code.parent, nodes.paragraph):
            domain, role, name = target
            # A name that the reference lacks stays plain code.
            link = pending_xref(refdomain=domain, reftype=role, reftarget=name, refexplicit=True)
            link["refdoc"] = app.env.docname
            code.replace_self(link)
            link += code if domain == "py" else nodes.inline("", "", code)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_lexer("output", TextLexer)
    app.connect("doctree-read", _link_code)
    return {"parallel_read_safe": True}
