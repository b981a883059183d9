"""Reports pytest-benchmark's JSON: report.py RESULTS [PAGE].

The table of benchmarks/test_NAME.py replaces what stands between <!-- NAME --> and <!-- end --> in
PAGE. The missed targets are listed last, and the exit status is 1 if there are any.
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

Rows = list[dict[str, Any]]


def _tables(results: dict[str, Any]) -> dict[str, Rows]:
    tables: dict[str, Rows] = {}
    for benchmark in results["benchmarks"]:
        name = Path(benchmark["fullname"].split("::")[0]).stem.removeprefix("test_")
        tables.setdefault(name, []).extend(benchmark["extra_info"]["rows"])
    return tables


def _markdown(rows: Rows) -> str:
    lines = [("case", "result"), ("---", "---"), *((row["case"], row["result"]) for row in rows)]
    return "\n".join(f"| {case} | {result} |" for case, result in lines)


def _rewrite(path: Path, blocks: dict[str, str]) -> None:
    page = path.read_text()
    for name, block in blocks.items():
        pattern = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
        page, found = re.subn(pattern, f"\n{block}\n\n", page, count=1, flags=re.DOTALL)
        if not found:
            sys.exit(f"{path} has no place marked <!-- {name} -->")
    path.write_text(page)


def main(results_path: str, page_path: str | None = None) -> int:
    results = json.loads(Path(results_path).read_text())
    machine, tables = results["machine_info"], _tables(results)
    blocks = {name: _markdown(rows) for name, rows in tables.items()}
    blocks["machine"] = (
        f"Measured on {machine['cpu']['brand_raw']} with {machine['cpu']['count']} cores, "
        f"{machine['system']} and Python {machine['python_version']}."
    )
    if page_path:
        _rewrite(Path(page_path), blocks)
    print(*blocks.values(), sep="\n\n", end="\n\n")
    missed = [(name, row) for name, rows in tables.items() for row in rows if not row["met"]]
    print(f"Missed targets: {len(missed) or 'none'}")
    for name, row in missed:
        print(f"- {name}, {row['case']}: {row['result']}; the target is {row['target']}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
