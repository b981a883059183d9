"""Big Tujunga beside ensembles of the network models, from the command line."""

import thalweg as tw
from thalweg.cli import main

main(["compare", str(tw.samples.fetch("bigtujunga")), "--members", "8", "--plot", "compare.png"])
