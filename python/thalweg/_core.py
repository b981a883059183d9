"""Stands in for the compiled core, which Python prefers to this file. Its types are in _core/."""

raise ImportError("thalweg's C++ core isn't built: install the package, with pip install .")
