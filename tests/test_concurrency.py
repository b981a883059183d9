"""Pickles, copies, threads and processes."""

import copy
import inspect
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import thalweg as tw
from specimens import contents, public_objects, specimens
from sweep_models import every_model

PUBLIC = public_objects()


@pytest.mark.parametrize("name", [name for name in PUBLIC if name != "thalweg.Result"])
@pytest.mark.slow
def test_every_public_object_pickles_and_copies(name):
    assert pickle.loads(pickle.dumps(PUBLIC[name])) is PUBLIC[name]
    if inspect.isclass(PUBLIC[name]):
        original = specimens()[PUBLIC[name]]
        expected = contents(original)
        assert expected
        for duplicate in (
            pickle.loads(pickle.dumps(original)),
            copy.copy(original),
            copy.deepcopy(original),
        ):
            assert type(duplicate) is type(original)
            np.testing.assert_equal(contents(duplicate), expected)


def test_copies_are_read_only_too():
    for original in specimens().values():
        duplicate = pickle.loads(pickle.dumps(original))
        for name, value in vars(type(original)).items():
            if isinstance(value, property) and isinstance(getattr(original, name), np.ndarray):
                assert (
                    getattr(duplicate, name).flags.writeable
                    == getattr(original, name).flags.writeable
                )


def test_a_field_still_answers_after_a_pickle():
    field = specimens()[tw.seepage.Field]
    assert field((1, 2)) == pickle.loads(pickle.dumps(field))((1, 2)) > 0


@pytest.mark.slow
def test_threads_share_their_input():
    def shared():
        return tw.drainage.grow((14, 14), outlets=[(0, 7)], cell_size=100)

    expected = [every_model(shared(), seed) for seed in range(2)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(every_model, [shared()] * 8, [0, 1] * 4)) == expected * 4


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_new_process_while_threads_are_busy(method):
    net = tw.drainage.grow((14, 14), outlets=[(0, 7)], cell_size=100)
    expected = every_model(net, 0)
    context = multiprocessing.get_context(method)
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(1, context) as processes:
        busy = [threads.submit(every_model, net, 0) for _ in range(2)]
        assert processes.submit(every_model, net, 0).result(timeout=300) == expected
        assert [future.result() for future in busy] == [expected] * 2
