"""These test the installed package: tools/scripts/test-python builds it, and runs them."""

import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import facetflow as ff

# A shell's background jobs ignore Ctrl-C, which the processes that tests start would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test starts in an empty folder, with empty caches."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FACETFLOW_CACHE", str(tmp_path / "cache"))
    with ff.configure(cache=True):
        yield tmp_path


@pytest.fixture
def ball():
    return ff.add_noise(ff.make_sphere(resolution=16))


@pytest.fixture
def command():
    def run(*words, status=0):
        program = Path(sys.executable).with_name("facetflow")
        done = subprocess.run([program, *words], capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def script():
    """Runs code in another interpreter."""

    def run(code, status=0):
        Path("script.py").write_text("import facetflow as ff\n" + textwrap.dedent(code))
        done = subprocess.run(
            [sys.executable, "script.py"], capture_output=True, text=True, timeout=120
        )
        assert done.returncode == status, done.stderr
        return done

    return run
