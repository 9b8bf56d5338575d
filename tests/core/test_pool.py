import threading
from itertools import count, islice

import pytest

import alignkit as ak
from alignkit.core._pool import map_ordered, thread_count


def test_results_come_in_input_order_even_if_the_first_finishes_last():
    second_done = threading.Event()

    def task(number):
        if number == 0:
            assert second_done.wait(30)
        second_done.set()
        return -number

    assert list(map_ordered(task, range(30), 2)) == [-number for number in range(30)]


def test_endless_input_is_read_only_a_little_ahead():
    source = count()
    assert list(islice(map_ordered(abs, source, 2), 3)) == [0, 1, 2]
    assert next(source) < 20


def test_an_error_cancels_the_kernels_that_are_still_running():
    started, outcome = threading.Event(), []

    def task(number):
        if number == 0:
            started.wait(30)
            raise KeyError
        started.set()
        outcome.append(ak.score("AC" * 30_000, "GT" * 30_000, engine="scalar"))

    with pytest.raises(KeyError):
        list(map_ordered(task, range(2), 2))
    assert outcome == []


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2"])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(ak.ParameterError, match="threads"):
        thread_count(threads)
