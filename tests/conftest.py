import gc
import signal
from types import SimpleNamespace

import pytest

from alignkit import kernels


def pytest_collection_finish():
    """The garbage collector would walk every imported module and every collected test again and again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_interrupts():
    """A background job starts with SIGINT ignored, and the tests that send it would wait for ever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(params=kernels.available())
def isa(request, monkeypatch):
    """Runs the test once on each instruction set that this machine has."""
    monkeypatch.setattr(kernels, "active", kernels.InstructionSet(request.param))
    return request.param


@pytest.fixture
def on_every_isa(monkeypatch):
    """Calls a function on each instruction set and returns the list of its results."""

    def call(function):
        results = []
        for name in kernels.available():
            with monkeypatch.context() as patch:
                patch.setattr(kernels, "active", kernels.InstructionSet(name))
                results.append(function())
        return results

    return call


@pytest.fixture
def cli(capsys):
    """Runs `alignkit ARGUMENTS` in this process; the result has `status`, `out` and `err`."""
    from alignkit.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run
