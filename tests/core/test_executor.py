import multiprocessing
import os
import pickle
import tempfile
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice

import pytest

from alignkit.core import _executor
from alignkit.core._executor import cut_by_cost, map_shared
from alignkit.kernels.interrupt import raise_if_cancelled


class FarMachines(Executor):
    """Three workers in turn. Each has its own memory, sees only pickles, and cannot read our files."""

    _max_workers = 3

    def __init__(self, monkeypatch):
        self.memories, self.sizes, self.patch = [{}, {}, {}], [], monkeypatch

    def submit(self, function, /, *arguments):
        message = pickle.dumps((function, arguments))
        self.patch.setattr(_executor, "_received", self.memories[len(self.sizes) % 3])
        self.sizes.append(len(message))
        function, arguments = pickle.loads(message)
        future = Future()
        arguments = [
            f"{each}-absent" if isinstance(each, str) and os.sep in each else each for each in arguments
        ]
        future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        return future


def pick(shared, index):
    return shared[index]


@pytest.mark.parametrize(
    ("size", "granule", "bounds"),
    [(5, 1, [0, 1, 3, 6]), (100, 1, [0, 6]), (5, 4, [0, 4, 6]), (0, 2, [0, 2, 4, 6])],
)
def test_work_is_cut_by_cost(size, granule, bounds):
    parts = cut_by_cost([9, 2, 3, 1, 1, 1], size, granule)
    assert [part.start for part in parts] + [parts[-1].stop] == bounds


def test_far_workers_get_the_shared_data_about_once(monkeypatch):
    executor, shared = FarMachines(monkeypatch), list(range(50_000))
    assert list(map_shared(pick, shared, range(200), executor=executor)) == list(range(200))
    assert 3 <= sum(size > 100_000 for size in executor.sizes) <= 6


def test_a_process_pool_gets_it_through_a_file_that_is_then_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    shared = bytes(range(256)) * 1000
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        results = map_shared(bytes.count, shared, range(30), executor=pool)
        assert next(results) == 1000
        assert len(list(tmp_path.glob("alignkit-*"))) == 1
        assert list(results) == [1000] * 29
    assert not list(tmp_path.glob("alignkit-*"))


def test_a_worker_keeps_only_the_latest_jobs(monkeypatch):
    executor = FarMachines(monkeypatch)
    for job in range(9):
        assert list(map_shared(pick, [job], [0, 0, 0], executor=executor)) == [job] * 3
    assert [len(memory) for memory in executor.memories] == [2, 2, 2]


def test_items_are_read_only_a_little_ahead():
    items = count()
    with ThreadPoolExecutor(2) as pool:
        assert list(islice(map_shared(pick, range(999), items, executor=pool), 5)) == [0, 1, 2, 3, 4]
    assert next(items) < 20


def test_stopping_cancels_running_kernels_and_leaves_the_pool_usable():
    def task(started, item):
        while item:
            started.set()
            raise_if_cancelled()
            time.sleep(0.001)

    with ThreadPoolExecutor(1) as pool:
        results = map_shared(task, started := threading.Event(), range(9), executor=pool)
        next(results)
        started.wait()
        results.close()
        assert pool.submit(raise_if_cancelled).result() is None
