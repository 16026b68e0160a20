import base64
import io
import json
import os
import select
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from matplotlib.image import imread

from fem.files import report
from solvers import buckling, linear
from tests.fem.files import samples
from tests.fem.files.samples import ODD_NAME

TITLE = '</title></script><script>window.ran = 1</script><img src=x> "桁" & $title'
FLAGS = [
    "--headless", "--no-sandbox", "--no-first-run", "--remote-debugging-pipe",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND", "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader", "--window-size=1000,720",
]  # fmt: skip


class Browser:
    """One tab that is offline, driven through the DevTools protocol on a pipe."""

    def __init__(self, process):
        self.process, self.events, self._unread, self._session = process, [], b"", {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")
        speeds = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        self.call("Network.emulateNetworkConditions", offline=True, **speeds)

    def _message(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], 180)[0], "Chromium is silent"
            more = os.read(self.process.stdout.fileno(), 2**20)
            assert more, "Chromium has ended"
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        self.events.append(json.loads(text))
        return self.events[-1]

    def call(self, method, **params):
        message = {"id": 1, "method": method, "params": params, **self._session}
        os.write(self.process.stdin.fileno(), json.dumps(message).encode() + b"\0")
        while "id" not in (answer := self._message()):
            pass
        return answer["result"]

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def js(self, code):
        answer = self.call(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, condition):
        deadline = time.monotonic() + 45
        while not self.js(condition):
            assert time.monotonic() < deadline, condition
            time.sleep(0.1)

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        self.wait_for(f"location.href == '{path.as_uri()}' && document.readyState == 'complete'")
        self.js("ready.then(() => 1)")

    def set(self, control, value):
        self.js(
            f"byId('{control}').value = {json.dumps(value)};"
            f"byId('{control}').dispatchEvent(new Event('input'))"
        )

    def press(self, box, *shifts):
        """A click in the middle of ``box``, or a drag from there through ``shifts`` along x."""
        x, y = int(box["x"] + box["width"] / 2), int(box["y"] + box["height"] / 2)
        self.call("Input.dispatchMouseEvent", type="mouseMoved", x=x, y=y)
        moves = [("mouseMoved", shift) for shift in shifts]
        for kind, shift in [("mousePressed", 0), *moves, ("mouseReleased", [0, *shifts][-1])]:
            event = {"type": kind, "x": x + shift, "y": y, "button": "left", "clickCount": 1}
            self.call("Input.dispatchMouseEvent", **event)

    def assert_quiet(self, path):
        requests = [event["request"]["url"] for event in self.seen("Network.requestWillBeSent")]
        assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [
            path.as_uri()
        ]
        assert self.js("navigator.onLine") is False
        assert not self.seen("Runtime.exceptionThrown")
        assert not [e for e in self.seen("Log.entryAdded") if e["entry"]["level"] == "error"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (program := shutil.which("chromium")):
        pytest.skip("Debian's chromium is not installed")
    profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
    # Chromium reads commands from descriptor 3, and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", program, profile, *FLAGS]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Browser(process)
        finally:
            process.terminate()


def data_of(path):
    return json.loads(path.read_text("utf-8").split('"application/json">')[1].split("</script>")[0])


def test_the_shape_is_drawn_rotated_and_stepped_offline(browser, tmp_path):
    model, beam = samples.cantilever(section=samples.SECTION.with_fibres(2))
    model.load(beam.end, fz=-1000)
    result, path = samples.static(model, large=False), tmp_path / "beam.html"
    result.to_html(path)
    browser.open(path)
    assert browser.js("byId('curve').data[0].y") == pytest.approx(np.linspace(0, 1, 11))
    assert "WarpingBeam\t2 line" in browser.js("byId('tables').innerText")

    box = browser.js("byId('shape').getBoundingClientRect().toJSON()")
    clip = {"x": box["x"] + 100, "y": box["y"] + 40, "width": 300, "height": 400, "scale": 1}
    shot = browser.call("Page.captureScreenshot", clip=clip)["data"]
    image = imread(io.BytesIO(base64.b64decode(shot)))
    assert (np.ptp(image[..., :3], axis=2) > 0.2).sum() > 500

    eye = "JSON.stringify(byId('shape').layout.scene.camera.eye)"
    before = browser.js(eye)
    browser.press(box, 40, 80)
    browser.wait_for(f"{eye} != '{before}'")
    turned = browser.js(eye)

    browser.set("scale", 10)
    browser.set("step", 4)
    sag = 400 * samples.LENGTH**3 / (3 * samples.E * samples.SECTION.Iy)
    assert browser.js("Math.min(...byId('shape').data[0].z)") == pytest.approx(
        -100 - 10 * sag, abs=0.01
    )
    assert browser.js("byId('label').textContent") == "Step 4, load factor 0.4"
    assert browser.js("byId('curve').data[3].x") == pytest.approx([-sag])
    assert browser.js(eye) == turned

    here = "document.querySelector('#curve .point').getBoundingClientRect().toJSON()"
    mark = browser.js(here)
    browser.set("step", 9)
    browser.press(mark)
    browser.wait_for("byId('step').value == 4")
    browser.assert_quiet(path)


def test_a_users_element_shows_and_labels_stay_text(browser, tmp_path):
    path = tmp_path / "rod.html"
    samples.static(samples.heated_rod()[0]).to_html(path, TITLE)
    browser.open(path)
    assert browser.js("[document.title, document.querySelector('h1').textContent]") == [TITLE] * 2
    assert browser.js("window.ran ?? document.querySelectorAll('i, img[src=x]').length") == 0
    assert ODD_NAME in browser.js("byId('tables').innerText")
    browser.set("field", ODD_NAME)
    assert browser.js("Math.max(...byId('shape').data[2].line.color)") == pytest.approx(24)
    browser.assert_quiet(path)


def test_a_long_run_is_thinned_but_keeps_its_peak_and_whole_curve(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "_MOST_FRAMES", 4)
    result, path = samples.snap(), tmp_path / "snap.html"
    result.to_html(path, node=1, dof="uz")
    data = data_of(path)
    shown = [step["index"] for step in data["steps"]]
    assert len(shown) < 8 and {0, result.peak_step, len(result) - 1} <= {*shown}
    assert data["curve"]["y"] == result.load_factors.tolist()
    assert f"of which {len(shown)} are drawn" in path.read_text("utf-8")


def test_modes_and_time_histories_have_reports(tmp_path):
    (model, beam), path = samples.cantilever(), tmp_path / "report.html"
    model.load(beam.end, fx=-1)
    buckling(model, 2).to_html(path)
    assert [step["label"][:7] for step in data_of(path)["steps"]] == ["Mode 1,", "Mode 2,"]
    samples.shaken(every=50).to_html(path)
    assert data_of(path)["curve"]["x"] == pytest.approx([0, 1, 2])


def test_without_plotly_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.offline", None)
    with pytest.raises(ImportError, match=r"thinwall-fem\[report\]"):
        linear(samples.arch()).to_html(tmp_path / "report.html")
