from pathlib import Path

import pytest
from harness import Race, Report
from workloads import Workloads

REPORT = Report()


def pytest_addoption(parser):
    parser.addoption("--data", type=Path, help="the benchmark data; without it, input is synthetic")
    parser.addoption("--every", type=int, default=1, help="take every Kth family or query")
    parser.addoption("--time-limit", type=float, default=60, help="seconds per family for an exact solver")


@pytest.fixture(scope="session")
def data(pytestconfig):
    """The data folder, or None."""
    folder = pytestconfig.getoption("data")
    if folder and not folder.is_dir():
        raise pytest.UsageError(f"--data: {folder} is not a folder")
    return folder and folder.resolve()


@pytest.fixture(scope="session")
def every(pytestconfig):
    return pytestconfig.getoption("every")


@pytest.fixture(scope="session")
def time_limit(pytestconfig):
    return pytestconfig.getoption("time_limit")


@pytest.fixture(scope="session")
def workloads(data):
    return Workloads(data)


@pytest.fixture
def report():
    return REPORT


@pytest.fixture
def race(benchmark):
    return Race(benchmark, REPORT)


def pytest_terminal_summary(terminalreporter, config):
    terminalreporter.section(f"ratios on {'real data' if config.getoption('data') else 'synthetic input'}")
    for line in REPORT.lines():
        terminalreporter.line(line)
