"""The wait after a drag in the workbench's example, over that for a plain `coexsim distance`.

    python -m benchmarks.workbench

It drags each radio with the mouse in headless Chromium, and times the page from the moment of
letting go until it shows the rough map, and the full one. Each figure is the median of three drags.
"""

import statistics
import tempfile
from pathlib import Path

from selenium.webdriver import ActionChains

from benchmarks.assess import PLAIN, seconds
from tests.campaigns.workbench.serving import Server, User, until
from tests.support import chromium

_WATCH = """
const live = document.querySelector(".live"), canvas = document.querySelector("canvas");
canvas.addEventListener("pointerup", () => { window.began = performance.now(); window.waits = {}; });
const load = canvas.view.load.bind(canvas.view);
canvas.view.load = async (scene) => {
  const state = live.dataset.state;
  await load(scene);
  window.waits[state] ??= (performance.now() - window.began) / 1000;
};
"""
_GRIP = """
const [canvas, radio] = arguments, [x, y] = canvas.view.placed(canvas.view.data.radios[radio].grips[0]);
return [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2].map(Math.round);
"""


def drag(user: User, radio: int, pixels: int) -> dict[str, float]:
    browser, canvas = user.browser, user.find("canvas")
    grip = browser.execute_script(_GRIP, canvas, radio)
    actions = ActionChains(browser, duration=0).move_to_element_with_offset(canvas, *grip)
    actions.click_and_hold().move_by_offset(pixels, 0).release().perform()
    until(lambda: browser.execute_script("return window.waits.current"))
    return browser.execute_script("return window.waits")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        plain_s = min(seconds(PLAIN, folder) for _ in range(2))
        server, user = Server(Path(folder, "cases"), Path(folder, "store")), User(browser)
        try:
            user.open(server.link)
            user.click("Start from the example")
            user.figures()
            radios = until(
                lambda: browser.execute_script(
                    "return document.querySelector('canvas').view.data?.radios"
                )
            )
            browser.execute_script(_WATCH)
            print(f"{'distance':14} {plain_s:5.1f} s")
            for number, radio in enumerate(radios):
                waits = [drag(user, number, pixels) for pixels in (-30, 12, -20)]
                rough_s, full_s = (
                    statistics.median(each.get(state, each["current"]) for each in waits)
                    for state in ("rough", "current")
                )
                print(
                    f"{radio['name']:14} rough {rough_s:5.2f} s, {rough_s / plain_s:4.1f} times; full {full_s:5.1f} s, {full_s / plain_s:4.1f} times"
                )
        finally:
            server.kill()


if __name__ == "__main__":
    main()
