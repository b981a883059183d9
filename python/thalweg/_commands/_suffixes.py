"""Lists of suffixes for the commands' help, taken from the table of formats."""

from thalweg.io import _formats

LINES = _formats.suffix_list(_formats.writable_vectors())
MAPS = _formats.suffix_list(_formats.writable_georeferenced_rasters())
GRIDS = _formats.suffix_list(_formats.writable_rasters())
