"""Makes the README the site's front page, and its tables of pages the navigation."""

import re
from pathlib import Path

from sphinx.application import Sphinx

README = Path(__file__).parents[2] / "README.md"


def toctrees(readme: str) -> str:
    """Give a toctree for each table of pages, captioned by the table's first heading."""
    trees = []
    for caption, rows in re.findall(r"^\| (.+?) \|.*\n\| ---.*\n((?:\|.*\n)+)", readme, re.M):
        pages = re.findall(r"^\| \[(.+?)\]\(docs/([\w/-]+)\.md\)", rows, re.M)
        if pages:
            entries = "\n".join(f"{title} <{page}>" for title, page in pages)
            trees.append(f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```")
    return "\n\n".join(trees)


def _from_docs(link: re.Match[str]) -> str:
    target = link[1]
    return f"]({target.removeprefix('docs/')}" if target.startswith("docs/") else f"](../{target}"


def _read_readme(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        app.env.note_dependency(README)
        readme = README.read_text(encoding="utf-8")
        source[0] = re.sub(r"\]\((?!http|#)([^)]+)", _from_docs, readme) + "\n" + toctrees(readme)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _read_readme)
    return {"parallel_read_safe": True}
