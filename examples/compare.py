"""The Mattole beside ensembles of the network models, from the command line."""

import os
from pathlib import Path

from thalweg.cli import main

folder = Path(os.environ.get("THALWEG_DATA", "../shared/data"), "networks")
files = [f"{folder}/mattole.geojson", "--basin", f"{folder}/mattole_basin.geojson"]
main(["compare", *files, "--members", "8", "--plot", "compare.png"])
