"""Drawing. Private: results draw themselves, through ``plot`` and its kin."""
