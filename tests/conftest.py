import gc
import os
import shutil
import tempfile

import pytest
from hypothesis import settings

pytest_plugins = ["pytester"]
pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--exhaustive", action="store_true", help="run the sampled tests in full")


def pytest_configure(config):
    """Run as the command does, and keep the memory of passed steps out of the home folder."""
    gc.set_threshold(100_000)
    os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
    if "DERIVE_CACHE" not in os.environ:
        folder = tempfile.TemporaryDirectory()
        os.environ["DERIVE_CACHE"] = folder.name
        config.add_cleanup(folder.cleanup)


def _program(name):
    found = shutil.which(name)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


@pytest.fixture(scope="session")
def pdflatex():
    return _program("pdflatex")


@pytest.fixture(scope="session")
def chromium():
    return _program("chromium")


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command in this process. Gives its exit status, its output and its errors."""
    from derive.cli import main

    def run(*words):
        monkeypatch.setattr("sys.argv", ["derive", *map(str, words)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run
