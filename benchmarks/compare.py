"""Sets our times beside a baseline's, from pytest-benchmark's JSON: compare.py BASELINE RESULTS."""

import json
import sys
from pathlib import Path
from typing import Any

from units import duration


def _times(path: str) -> dict[str, Any]:
    benchmarks = json.loads(Path(path).read_text())["benchmarks"]
    return {each["fullname"].removeprefix("benchmarks/"): each["stats"] for each in benchmarks}


def main(baseline_path: str, results_path: str) -> None:
    baseline, results = _times(baseline_path), _times(results_path)
    width = max(map(len, results))
    print(f"{'best time':{width}}  {'baseline':>9}  {'now':>9}  change")
    for name, now in results.items():
        if (old := baseline.get(name)) is None:
            print(f"{name:{width}}  {'none':>9}  {duration(now['min']):>9}")
            continue
        # A change is clear only if the better run's median beats the other's best.
        is_clear = now["median"] < old["min"] or old["median"] < now["min"]
        print(
            f"{name:{width}}  {duration(old['min']):>9}  {duration(now['min']):>9}  "
            f"{now['min'] / old['min'] - 1:+.1%}{'' if is_clear else ', within the noise'}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
