"""A workbench in a process of its own, and a user at its pages."""

import contextlib
import json
import os
import subprocess
import sys
import time
from urllib.parse import urlsplit

# A shell that starts the tests in the background tells them to ignore Ctrl-C.
PLAIN = """
import signal
from campaigns import cli
signal.signal(signal.SIGINT, signal.default_int_handler)
cli.main()
"""
# It saves its simulations often and takes long over them, so that it is surely killed amid one.
DAWDLING = f"""
import time
from campaigns import running
from campaigns.engine import pools
running.CHECKPOINT_SECONDS, simulate = 0.05, pools.simulate
pools.simulate = lambda job: time.sleep(0.3) or simulate(job)
{PLAIN}
"""
PATIENCE_SECONDS = 600  # Kernels may have to be compiled.


class Server:
    def __init__(self, folder, store, script=PLAIN, python=sys.executable):
        self.folder, self.store, self._errors = folder, store, store.with_suffix(".log")
        with self._errors.open("w") as errors:
            self.process = subprocess.Popen(
                [python, "-c", script, "serve", folder, "--port", "0", "--no-browser"],
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                cwd=store.parent,
                env=os.environ | {"COEXSIM_RATIOS": str(store)},
            )
        self.link = self.process.stdout.readline().strip()
        assert self.link, self.errors
        parts = urlsplit(self.link)
        self.host, self.port, self.query = parts.netloc, parts.port, parts.query

    @property
    def errors(self):
        lines = self._errors.read_text().splitlines()
        return [line for line in lines if not line.startswith("Open that link")]

    def address(self, path):
        return f"http://{self.host}{path}?{self.query}"

    def kill(self):
        """Returns what it had logged until then."""
        errors = self.errors
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        return errors


def until(holds, explain=str):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := holds()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.1)
    return found


class User:
    def __init__(self, browser):
        self.browser = browser
        browser.set_window_size(1400, 1000)

    def open(self, address):
        self.browser.get(address)
        self.connected()

    def connected(self):
        until(lambda: self.browser.execute_script("return window.did_handshake"))

    def texts(self, selector):
        script = (
            "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
        )
        return self.browser.execute_script(script, selector)

    def find(self, selector):
        found = until(
            lambda: self.browser.find_elements("css selector", selector),
            lambda: (selector, self.texts(".status, .problem, .doing")),
        )
        return found[0]

    def reads(self, selector, words):
        until(lambda: words in " ".join(self.texts(selector)), lambda: self.texts(selector))

    def click(self, words, within="body"):
        path = f'.//*[self::button or self::summary or self::a][normalize-space()="{words}"]'
        shown = until(
            lambda: [e for e in self.find(within).find_elements("xpath", path) if e.is_displayed()]
        )
        shown[0].click()

    @contextlib.contextmanager
    def rearranging(self):
        """Around an action after which the forms are shown anew. It waits for those."""
        self.find(".form")
        self.browser.execute_script("document.querySelector('.form').dataset.old = true")
        yield
        until(lambda: not self.texts("[data-old]"), lambda: self.texts(".problem"))

    def has_drawn_the_map(self):
        script = "const { data, owner } = arguments[0].view; "
        script += "return data && data.number === owner.scene.number"
        until(lambda: self.browser.execute_script(script, self.find("canvas")))

    def field(self, table, name):
        return f'[data-table="{table}"] [data-name="{name}"]'

    def types(self, table, name, text):
        from selenium.webdriver import Keys

        line = self.find(f"{self.field(table, name)} input")
        if not line.is_displayed():
            self.click("More settings", f'[data-table="{table}"]')
        line.send_keys(Keys.CONTROL, "a")
        line.send_keys(Keys.DELETE, text, Keys.TAB)

    def drops(self, path):
        self.find(".uploads input[type=file]").send_keys(str(path))
        return self.find(f'[data-file="{path.name}"]:is([data-state=read], [data-state=refused])')

    def pointing_at(self, position_deg):
        """Actions that begin with the pointer on the map."""
        from selenium.webdriver import ActionChains

        return self.to(ActionChains(self.browser, duration=0), position_deg)

    def to(self, actions, position_deg):
        canvas = self.find("canvas")
        self.has_drawn_the_map()
        script = """
            const [canvas, [lat, lon]] = arguments, { view } = canvas;
            let point = [0, 0];
            for (let step = 0; step < 5; step++) {
              const at = view.degrees(point), next = view.degrees(point.map((own) => own + 1));
              const by = [(lon - at[1]) / (next[1] - at[1]), (lat - at[0]) / (next[0] - at[0])];
              point = point.map((own, n) => own + by[n]);
            }
            const [x, y] = view.placed(point);
            return [x - canvas.clientWidth / 2, y - canvas.clientHeight / 2].map(Math.round);
        """
        return actions.move_to_element_with_offset(
            canvas, *self.browser.execute_script(script, canvas, position_deg)
        )

    def figures(self):
        """Once they are up to date: the rows of the tables beside the map, by their first cells."""
        self.find(".live[data-state=current]")
        script = """return [...document.querySelectorAll(".figures tbody tr")]
            .map((row) => [...row.cells].map((cell) => cell.textContent))"""
        return {row[0]: row[1:] for row in self.browser.execute_script(script)}

    def sees(self, expected):
        until(lambda: self.figures() == expected, lambda: (self.figures(), expected))

    def assert_quiet_and_local(self, host):
        assert self.browser.get_log("browser") == []
        events = (
            json.loads(each["message"])["message"] for each in self.browser.get_log("performance")
        )
        urls = {
            event["params"].get("request", event["params"])["url"]
            for event in events
            if event["method"] in ("Network.requestWillBeSent", "Network.webSocketCreated")
        }
        # The browser's own first tab asks for pages that are built into it.
        asked = {urlsplit(url).netloc for url in urls if not url.startswith(("data:", "chrome"))}
        assert asked == {host}
