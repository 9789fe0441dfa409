"""The real window, under Xvfb, driven by xdotool."""

import contextlib
import json
import shutil
import subprocess
import sys

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageGrab
from support import PROCESSES, command, require, wait_for

from taichi_aaad.machine.backends import probe
from taichi_aaad.render.colours import THEMES, colour_map

pytestmark = PROCESSES

# Opens the window through the library, and tells the test what lies behind each frame.
SPY = """
import json, os, sys, taichi_aaad as aaad
frames = 0
def report(viewer):
    global frames
    frames += 1
    sims, screen = viewer.sims, viewer.screen
    state = dict(
        frames=frames, times=[s.time for s in sims], steps=sims[0].steps, schemes=[s.scheme for s in sims],
        constant=sims[-1].settings.antidiffusion, field=screen.look.field, toolkit=viewer.window.toolkit,
        paused=viewer.playback.paused, size=screen.size, panels=screen._picture.layout.panels, limits=screen.limits,
        slider=screen.dashboard.slider, rising=float(sims[0].velocity[..., -1].max()),
    )
    with open(sys.argv[1] + ".new", "w") as file:
        json.dump(state, file)
    os.replace(sys.argv[1] + ".new", sys.argv[1])
aaad.view(sys.argv[2], on_frame=report, precision="f64", paused=True, **json.loads(sys.argv[3]))
"""


class Driver:
    def __init__(self, environment, report, process):
        self.environment, self.report, self.process = environment, report, process
        self.until(lambda state: True)
        self.window = self.xdotool("search", "--name", "^aaad: ").split()[0]
        self.xdotool("windowmove", self.window, 0, 0, "windowfocus", "--sync", self.window, "mousemove", 3, 3)

    def xdotool(self, *words):
        return subprocess.run(
            ["xdotool", *map(str, words)], env=self.environment, check=True, capture_output=True, text=True
        ).stdout

    def until(self, condition):
        def met():
            assert self.process.poll() is None, self.process.stderr.read()
            state = self.report.exists() and json.loads(self.report.read_text())
            return state and condition(state) and state

        return wait_for(met, "the window")

    def settle(self):
        seen = self.until(lambda state: True)["frames"]
        return self.until(lambda state: state["frames"] > seen + 3)

    def do(self, *words):
        self.xdotool(*words)
        return self.settle()

    def panel(self, index=0):
        left, top, width, height = self.settle()["panels"][index]
        image = ImageGrab.grab((left, top, left + width, top + height), xdisplay=self.environment["DISPLAY"])
        return np.asarray(image.convert("RGB")).astype(int)

    def drag(self, start, *stops):
        self.do("mousemove", *start, "mousedown", 1)
        for stop in stops:
            self.do("mousemove", *stop)
        return self.do("mouseup", 1)


@pytest.fixture
def window(display, tmp_path, tmp_path_factory):
    require(shutil.which("xdotool"), "needs xdotool")

    @contextlib.contextmanager
    def opened(scene, environment=(), **options):
        report, environment = tmp_path_factory.mktemp("spy") / "state.json", {**display, **dict(environment)}
        arguments = [sys.executable, "-c", SPY, report, scene, json.dumps(options)]
        with subprocess.Popen(arguments, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as process:
            try:
                driver = Driver(environment, report, process)
                yield driver
                driver.xdotool("key", "q")
                assert process.wait(60) == 0, process.stderr.read()
            finally:
                process.kill()

    return opened


def assert_shows_the_starting_bands(driver, cmap=None):
    panel, (low, high) = driver.panel(), driver.settle()["limits"]
    colours = colour_map("density", cmap, THEMES["dark"])((np.array([1, 2]) - low) / (high - low), bytes=True)[:, :3]
    assert panel.shape[0] == panel.shape[1]
    assert abs(panel[[10, len(panel) // 2], 50] - colours).max() <= 3


def test_keys_and_mouse_in_ggui(window, tmp_path):
    require(probe("vulkan").available, "needs Vulkan")
    with window("kh", cells=64, until=1000) as driver:
        assert driver.settle()["toolkit"] == "GGUI"
        assert_shows_the_starting_bands(driver)
        start = driver.panel()
        assert driver.do("key", "n")["steps"] == 1

        driver.do("key", "v", "key", "space")
        driver.until(lambda state: state["times"][0] > 2)
        stopped = driver.do("key", "space", "key", "v", "key", "s")
        assert driver.settle()["steps"] == stopped["steps"] and abs(driver.panel() - start).mean() > 10
        assert Image.open(tmp_path / "kelvin-helmholtz-001.png").size == (1920, 1080)
        assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "kelvin-helmholtz-001.mp4")[0] > 3

        assert driver.do("key", "r")["times"] == [0] and np.array_equal(driver.panel(), start)
        driver.do("key", "c")
        assert_shows_the_starting_bands(driver, "magma")
        fields = [driver.do("key", "f")["field"] for _ in range(5)]
        assert fields == ["pressure", "speed", "vorticity", "schlieren", "classifier"]

        assert driver.do("key", "Right")["constant"] == 0.062
        left, top, width, height = driver.settle()["slider"]
        slid = driver.drag((left + 9, top + height // 2), (left + width // 2, top))
        assert slid["constant"] == pytest.approx(0.15, abs=0.01) and slid["rising"] < 0.011
        assert driver.do("key", "a")["constant"] == "auto"
        assert driver.do("key", "m")["schemes"] == ["aweno5"]

        left, top, width, height = slid["panels"][0]
        assert driver.drag(*((left + width // 2, top + height // 2 - 30 * k) for k in range(3)))["rising"] > 0.3
    assert len(list(tmp_path.iterdir())) == 2


def test_compared_schemes_share_a_clock_without_vulkan(window):
    hidden = {"VK_ICD_FILENAMES": "none.json", "VK_DRIVER_FILES": "none.json"}
    with window("kh", hidden, cells=32, until=1.5, compare="cu2,aaad2") as driver:
        assert driver.settle()["toolkit"] == "ti.GUI"
        assert_shows_the_starting_bands(driver)
        assert len(set(driver.do("key", "space")["times"])) == 1
        assert driver.until(lambda state: state["paused"])["times"] == [1.5, 1.5]
        assert abs(driver.panel(0) - driver.panel(1)).mean() > 1


def test_a_1d_scene_is_a_live_curve(window):
    def curve(panel):
        return (panel[..., 0] > 200) & (panel[..., 2] < 120)

    with window("lax", until=0.5) as driver:
        start = curve(driver.panel())
        driver.do("key", "space")
        driver.until(lambda state: state["paused"])
        end = curve(driver.panel())
        assert end.sum() > start.sum() > 300 and (end & ~start).sum() > 300


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("name", ["", "unix:4999"])
def test_no_display_points_to_movie(tmp_path, name):
    refused = command("view", "kh", cwd=tmp_path, env={"DISPLAY": name})
    assert refused.returncode == 2 and "aaad movie" in refused.stderr and not list(tmp_path.iterdir())
