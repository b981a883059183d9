"""The main channel of a water mask, which the readers and the skeleton model share."""
