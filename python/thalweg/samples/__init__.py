"""Public data on real rivers, downloaded on first use and checked against known checksums."""

from thalweg.samples._catalog import credit, names
from thalweg.samples._fetch import fetch

__all__ = ["credit", "fetch", "names"]
