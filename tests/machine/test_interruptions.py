"""Real signals and real write errors, against real processes."""

import os
import signal

import imageio_ffmpeg
import numpy as np
import pytest
from support import PROCESSES, command, started, wait_for

import taichi_aaad as aaad

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")
pytestmark = [PROCESSES, pytest.mark.slow]
RUN = ("run", "kh", "--cells", 48, "--until", 2, "--every", 0.25, "--threads", 1, "--backend", "cpu")
MOVIE = ("movie", "kh", "--cells", 32, "--size", "320x240", "--backend", "cpu", "--precision", "f64")


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    assert command(*RUN, "-o", folder).returncode == 0
    return folder


def assert_resumes(folder, unbroken):
    earlier = {path: path.read_bytes() for path in folder.glob("*.h5")}
    assert all(aaad.load(path).density.min() > 0 for path in earlier)
    assert command(*RUN, "-o", folder, "--resume").returncode == 0
    assert np.array_equal(aaad.load(folder).conserved, aaad.load(unbroken).conserved)
    assert all(path.read_bytes() == content for path, content in earlier.items())
    assert all((folder / name).read_text() == (unbroken / name).read_text() for name in ("history.csv", "run.xdmf"))
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_a_checkpoint(tmp_path, unbroken, number):
    with started(*RUN, "-o", tmp_path) as process:
        wait_for((tmp_path / "snapshot_000001.h5").exists, "a snapshot")
        process.send_signal(number)
        message = process.communicate()[1]
    assert process.returncode == 128 + number and "Traceback" not in message
    assert f"at t = {aaad.load(tmp_path).time:.9g}, is saved. Continue with --resume" in message
    assert_resumes(tmp_path, unbroken)


def test_kill_9_in_the_middle_of_a_write(tmp_path, unbroken):
    with started(*RUN, "-o", tmp_path) as process:
        wait_for((tmp_path / "snapshot_000001.h5").exists, "a snapshot")
        while process.poll() is None and not list(tmp_path.glob(".aaad-partial-*")):
            pass
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert_resumes(tmp_path, unbroken)


def limit_files_to(size):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return limit


def test_a_full_disk_loses_only_the_latest_work(tmp_path, unbroken):
    command(*RUN, "-o", tmp_path, "--until", 0.5)
    # With the kernel cache off, since the limit would apply to it too.
    failed = command(*RUN, "-o", tmp_path, "--resume", preexec_fn=limit_files_to(50_000), env={"TI_OFFLINE_CACHE": "0"})
    assert failed.returncode == 1 and "Could not write" in failed.stderr and "Traceback" not in failed.stderr
    assert aaad.load(tmp_path).time == 0.5
    assert_resumes(tmp_path, unbroken)


def test_two_runs_cannot_share_a_folder(tmp_path, cli):
    with started(*RUN, "-o", tmp_path, "--until", 1000) as process:
        try:
            wait_for((tmp_path / "snapshot_000000.h5").exists, "a snapshot")
            second = cli(*RUN, "-o", tmp_path, "--overwrite")
        finally:
            process.kill()
    assert second.status == 2 and "Another run" in second.err


def test_ctrl_c_leaves_a_playable_movie_and_the_earlier_one(tmp_path):
    (tmp_path / "kh.mp4").write_text("earlier")
    with started(*MOVIE, "--seconds", 600, "-o", "kh.mp4", cwd=tmp_path, start_new_session=True) as process:
        wait_for(lambda: list(tmp_path.glob(".aaad-partial-*")), "the first frames")
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        message = process.communicate()[1]
    assert process.returncode == 130, message
    frames = imageio_ffmpeg.count_frames_and_secs(tmp_path / "kh.partial.mp4")[0]
    assert f"The first {frames} frames are in kh.partial.mp4" in message
    assert (tmp_path / "kh.mp4").read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2
