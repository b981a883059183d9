"""The manual's examples run, and its outputs, tables and links are up to date."""

import ast
import re
from pathlib import Path

import pytest

from manual import PAGES, agree, blocks_of, commands_of, outputs_of, pictures_of, with_tables
from support import DATA, ROOT, data

FILE_NAME = r"[\w-]+\.[a-z]\w+"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\((docs/.*?\.md)\)", text_of(ROOT / "README.md"), re.M)
    assert {ROOT / name for name in [*listed, "README.md", "docs/index.md"]} == set(PAGES)


@each_page
def test_tables_of_parameters_are_generated(page):
    text = text_of(page)
    assert with_tables(text) == text, "run `make pages`"
    assert not re.search(r"^\| (parameter|keyword) \| default", text, re.M)


def test_a_stale_table_is_rewritten():
    page = "<!-- parameters: tw.drainage.capture z -->\n| old |\n<!-- end -->"
    assert re.search(r"\| `z` \| \| Slope varies .* The default is -0\.5\. \|", with_tables(page))
    assert "old" not in with_tables(page)


def test_outputs_agree_but_for_the_last_decimal():
    assert agree("skill 0.29 of 1,200", "skill 0.30  of 1,200\n")
    assert not agree("skill 0.29", "skill 0.31")
    assert not agree("order 5", "order 4")
    assert not agree("skill 0.29", "score 0.29")
    assert not agree("", "skill 0.29")


def inputs_and_outputs(block):
    """Find the variables and the files that a block reads, and those that it makes."""
    code = "\n".join(commands_of(block)) if block.language == "sh" else block.code
    outputs = r'(?:-o |--plot |--write-\w+ |\.write\("|\.save\(")'
    written = set(re.findall(rf"{outputs}({FILE_NAME})", code))
    read = set(re.findall(rf'[ "]({FILE_NAME})', code)) - written
    for node in ast.walk(ast.parse(code if block.language == "python" else "")):
        if isinstance(node, ast.Name):
            (read if isinstance(node.ctx, ast.Load) else written).add(node.id)
        elif isinstance(node, ast.FunctionDef):
            written.add(node.name)
        elif isinstance(node, ast.alias):
            written.add(node.asname or node.name)
    return read, written


def without_samples(blocks):
    """Leave out the blocks that fetch a sample, and those that need what such a block makes."""
    missing, is_left_out = set(), False
    for block in blocks:
        read, written = inputs_and_outputs(block)
        if block.language != "output":
            fetches = re.search(r"samples\.fetch|thalweg samples \w", block.code)
            is_left_out = bool(fetches or read & missing)
        if is_left_out:
            missing |= written
        else:
            missing -= written
            yield block


def test_only_the_blocks_that_need_samples_are_left_out():
    blocks = [
        ("python", "import thalweg as tw"),
        ("python", 'net = tw.read_network(tw.samples.fetch("walker"))'),
        ("python", 'net.write("b.gpkg")'),
        ("output", "gone"),
        ("sh", "thalweg measure b.gpkg -o c.npz"),
        ("sh", "thalweg plot c.npz"),
        ("sh", "thalweg demo"),
        ("output", "kept"),
    ]
    page = "".join(f"```{language}\n{code}\n```\n" for language, code in blocks)
    kept = [block.code.strip() for block in without_samples(blocks_of(page))]
    assert kept == ["import thalweg as tw", "thalweg demo", "kept"]


@pytest.mark.slow
@each_page
def test_examples_print_what_the_page_shows(page):
    blocks = blocks_of(text_of(page))
    runnable = blocks if DATA.exists() else list(without_samples(blocks))
    for block, printed in outputs_of(runnable):
        assert agree(block.code, printed), f"the page has\n{block.code}but it prints\n{printed}"
    if runnable != blocks:
        # The rest of the page has run. This reports the omission as a skip, or a failure in CI.
        data("rivers")
    for name in pictures_of(page):
        assert Path(name).exists()
