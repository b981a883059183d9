"""The kinds of deposit."""

FACIES = ("air", "substrate", "point_bar", "levee", "overbank", "oxbow")
"""A facies is stored as its position here, which is its value in the core's enumeration."""
