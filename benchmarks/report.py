"""Rewrites the tables of a page from pytest-benchmark's JSON: report.py RESULTS PAGE.

The table of benchmarks/test_NAME.py goes between <!-- NAME --> and <!-- end -->.
"""

import json
import re
import sys
from pathlib import Path


def main(results_path: str, page_path: str) -> None:
    results = json.loads(Path(results_path).read_text())
    machine = results["machine_info"]
    tables: dict[str, list[list[str]]] = {}
    for benchmark in results["benchmarks"]:
        name = Path(benchmark["fullname"].split("::")[0]).stem.removeprefix("test_")
        tables.setdefault(name, []).extend(benchmark["extra_info"]["rows"])

    blocks = {
        name: "\n".join(
            f"| {' | '.join(row)} |" for row in [("case", "result", "target"), ["---"] * 3, *rows]
        )
        for name, rows in tables.items()
    }
    blocks["machine"] = (
        f"Measured on {machine['cpu']['brand_raw']} with {machine['cpu']['count']} cores, "
        f"{machine['system']} and Python {machine['python_version']}."
    )
    page = Path(page_path).read_text()
    for name, block in blocks.items():
        pattern = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
        page, found = re.subn(pattern, f"\n{block}\n\n", page, count=1, flags=re.DOTALL)
        if not found:
            sys.exit(f"{page_path} has no place marked <!-- {name} -->")
        print(block, end="\n\n")
    Path(page_path).write_text(page)


if __name__ == "__main__":
    main(*sys.argv[1:])
