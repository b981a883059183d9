"""Specimens and valid arguments of thalweg.flow, in the form that specimens.py describes."""

import numpy as np

import thalweg as tw


def small_valley():
    rows, columns = np.mgrid[:9, :7]
    return 3 * np.abs(columns - 3) + 9 - rows + (rows * columns) % 3


def specimens():
    return [tw.flow.route(small_valley(), cell_size=30)]


def valid_arguments(made):
    return {"route": {"dem": small_valley()}}
