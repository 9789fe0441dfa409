"""Files that another program, or this one, has open. Windows is a mock."""

import errno
import os
import shutil
from pathlib import Path

import h5py
import pytest
from support import DATA, ONE_D

import taichi_aaad as aaad
from taichi_aaad.base import outputs

pytestmark = ONE_D


@pytest.fixture
def held(monkeypatch):
    """The names that, as on Windows while a program has them open, cannot be replaced or removed."""
    names = set()

    def refusing(operation):
        def attempt(*paths, **options):
            if any(path.name in names and path.exists() for path in paths):
                raise PermissionError(errno.EACCES, "Access is denied")
            return operation(*paths, **options)

        return attempt

    for name in ("replace", "unlink"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    monkeypatch.setattr(outputs, "_PAUSES", (0, 0))
    return names


def test_a_new_file_is_kept_beside_one_that_is_held(held, tmp_path):
    for name in ("a.mp4", "a-2.mp4"):
        (tmp_path / name).write_text("old")
    held.add("a.mp4")
    with pytest.warns(UserWarning, match="a-3.mp4"):
        assert outputs.write_bytes(tmp_path / "a.mp4", b"new") == tmp_path / "a-3.mp4"
    found = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert found == {"a.mp4": "old", "a-2.mp4": "old", "a-3.mp4": "new"}


def test_a_brief_hold_is_waited_out(held, tmp_path, monkeypatch):
    (tmp_path / "a.png").write_text("old")
    held.add("a.png")
    monkeypatch.setattr(outputs.time, "sleep", lambda _: held.clear())
    assert outputs.write_bytes(tmp_path / "a.png", b"new").name == "a.png"


def test_a_run_goes_on_while_a_spreadsheet_holds_its_history(cli, held, tmp_path):
    held.add("history.csv")
    done = cli("run", "sod", "--until", 0.04, "--every", 0.01, "-o", "run")
    assert done.status == 0 and done.err.count("open in another program") == 1
    assert (tmp_path / "run" / "history.new.csv").read_text().count("\n") == 6
    assert cli("run", "sod", "--until", 0.02, "--every", 0.01, "-o", "run", "--overwrite").status == 0
    held.clear()
    assert cli("run", "sod", "-o", "run", "--resume").status == 0
    assert [path.read_text().count("\n") for path in (tmp_path / "run").glob("*.csv")] == [4]
    held.add("snapshot_000002.h5")
    assert "Close any program" in cli("run", "sod", "-o", "run", "--overwrite").err


def test_an_unwritable_folder_is_tried_once(monkeypatch, tmp_path):
    tries = []

    def refuse(path, *_, **__):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", lambda *_, **__: pytest.fail("tempfile would retry this for hours"))
        patch.setattr(Path, "open", refuse)
        for check in (outputs.make_folder, lambda folder: outputs.check_writable(folder / "a.png", [".png"])):
            with pytest.raises(aaad.InputError, match="Permission denied"):
                check(tmp_path)
    assert len(tries) == 2


@pytest.mark.parametrize("how", [{"mode": "r"}, {"mode": "r+"}, {"mode": "r", "locking": False}])
def test_a_snapshot_that_is_open_here_is_sound(tmp_path, how):
    aaad.record(aaad.Simulation("sod"), tmp_path, until=0.01)
    with h5py.File(tmp_path / "snapshot_000001.h5", **how):
        assert aaad.load(tmp_path).time == 0.01
        aaad.record(aaad.Simulation("sod"), tmp_path, until=0.02, resume=True)
    assert len(list(tmp_path.glob("*.h5"))) == 3 and not list(tmp_path.glob("*.damaged"))


@pytest.mark.parametrize("number", [errno.EACCES, errno.EIO, errno.EMFILE])
def test_a_snapshot_that_cannot_be_read_just_now_is_not_set_aside(tmp_path, monkeypatch, number):
    aaad.record(aaad.Simulation("sod"), tmp_path, until=0.01)
    before, opening = set(tmp_path.iterdir()), Path.open

    def fail_on_the_last(path, *arguments, **options):
        if path.name == "snapshot_000001.h5":
            raise OSError(number, "")
        return opening(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", fail_on_the_last)
    with pytest.raises(aaad.InputError, match="Cannot read"):
        aaad.record(aaad.Simulation("sod"), tmp_path, resume=True)
    assert set(tmp_path.iterdir()) == before


def test_a_file_cut_short_anywhere_is_damaged(tmp_path):
    path = Path(shutil.copy(DATA / "snapshot_v1.h5", tmp_path))
    content = path.read_bytes()
    for length in range(0, len(content), 997):
        path.write_bytes(content[:length])
        with pytest.raises(aaad.InputError, match=r"damaged|not an HDF5"):
            aaad.load(path)
