import os
import shutil
import subprocess
import sys
import warnings
from types import SimpleNamespace

import pytest
from support import require

from taichi_aaad.cli import main
from taichi_aaad.machine import resources


@pytest.fixture
def cli(monkeypatch, capfd, tmp_path):
    """Runs the command in this process, in an empty folder, so that it finds its kernels compiled."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(resources, "limit_pool", lambda _: None)  # later tests share this process's threads

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["aaad", *map(str, arguments)])
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ending:
            warnings.simplefilter("always")
            main()
        out, err = capfd.readouterr()
        return SimpleNamespace(status=ending.value.code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def display():
    """The environment of a process that may open windows on a private X server."""
    require(shutil.which("Xvfb"), "needs Xvfb")
    reader, writer = os.pipe()
    arguments = ["Xvfb", "-displayfd", str(writer), "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(arguments, pass_fds=[writer], stderr=subprocess.DEVNULL) as server:
        os.close(writer)
        with os.fdopen(reader) as number:
            yield {**os.environ, "DISPLAY": f":{number.readline().strip()}"}
        server.terminate()
