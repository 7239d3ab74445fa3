"""How soon the page's number and picture follow a slider, in headless Chromium. It also takes the README's picture."""

import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

SHAPES = {
    "notched-bar": "radius",
    "shouldered-bar": "radius",
    "hyperbolic-bar": "radius",
    "notched-strip": "radius",
    "stepped-strip": "radius",
    "holed-strip": "hole",
    "holed-sheet": "hole",
    "lug": "hole",
}
SETTLED = "body:not(.stale):not(.no-field):not(.no-sketch)"
# From the slider's event to the frame after each of the two has been put on the page.
NUDGE = """async (slider) => {
  const shown = (mark) => new Promise((done) => {
    const watch = new MutationObserver(() => {
      if (document.body.classList.contains(mark)) return;
      watch.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
    });
    watch.observe(document.body, { attributes: true });
  });
  const start = performance.now();
  slider.value = Number(slider.value) + 1;
  slider.dispatchEvent(new Event("input"));
  return Promise.all([shown("stale"), shown("no-field")]);
}"""

command = [sys.executable, "-m", "verify", "app", "--no-browser", "--port", "0"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
    try:
        address = server.stdout.readline().split()[-1]
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        if sys.argv[1:] == ["picture"]:
            page.goto(f"{address}?shape=shouldered-bar&diameter=42&small_diameter=28&radius=1.5&load=bending")
            page.wait_for_selector(SETTLED)
            page.screenshot(path=Path(__file__).parents[2] / "docs/pictures/page.png")
            sys.exit()
        print("| shape | number, median (ms) | slowest | picture, median (ms) | slowest |\n|---|---|---|---|---|")
        for shape, name in SHAPES.items():
            page.goto(f"{address}?shape={shape}")
            page.wait_for_selector(SETTLED)
            page.wait_for_timeout(4000)  # while the next tab's process starts
            times = []
            for _ in range(9):
                times.append(page.locator(f"#slide-{name}").evaluate(NUDGE))
                page.wait_for_selector(SETTLED)
                page.wait_for_timeout(300)
            cells = [
                f"{summary(each):.0f}" for each in zip(*times, strict=True) for summary in (statistics.median, max)
            ]
            print("|", " | ".join([shape, *cells]), "|", flush=True)
    finally:
        server.terminate()
