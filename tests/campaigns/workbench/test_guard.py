"""What the server refuses, tried on one that the test starts on this machine."""

import http.client
import signal
import socket

import pytest

from campaigns.workbench.folder import MAX_UPLOAD_BYTES
from tests.campaigns.assessment.cases import radio, write_case
from tests.campaigns.workbench.serving import Server

pytestmark = pytest.mark.slow
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
SECRET = "only for the test"


def ask(server, path, method="GET", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    connection.request(method, path, headers=headers)
    answer = connection.getresponse()
    body = b"" if answer.status == 101 else answer.read()
    connection.close()
    return answer.status, body.decode(errors="replace"), answer.headers


def test_only_the_links_holder_gets_an_answer_and_only_from_the_folder(tmp_path, cli):
    folder, outside = tmp_path / "cases", tmp_path / "outside"
    for each in folder, outside:
        each.mkdir()
        write_case(each, radio(), title=SECRET if each is outside else "Mine")
    (outside / "memo.html").write_text(SECRET)
    (folder / "linked.toml").symlink_to(outside / "case.toml")
    (folder / "case-memo").symlink_to(outside)
    server = Server(folder, tmp_path / "store")
    try:
        status, _, headers = ask(server, f"/?{server.query}")
        assert status == 200
        assert "default-src 'self'" in headers["Content-Security-Policy"]
        cookie, *terms = headers["Set-Cookie"].split("; ")
        assert {"HttpOnly", "SameSite=Strict"} <= set(terms)
        own = {"Cookie": cookie, "Origin": f"http://{server.host}"}

        for path in "/", "/case/case.toml", "/assets/map_view.js", "/memo/case.toml/memo.html":
            assert (
                ask(server, path)[0]
                == ask(server, f"{path}?token=é".replace("é", "%C3%A9"))[0]
                == 403
            )
            assert ask(server, path, Cookie=f"{cookie}x")[0] == 403
            for stranger in (
                {"Host": f"other.invalid:{server.port}"},
                {"Host": f"127.0.0.1:{server.port + 1}"},
                {"Origin": "http://other.invalid"},
                {"Origin": "null"},
                {"Sec-Fetch-Site": "same-site"},
            ):
                assert ask(server, path, **own | stranger)[0] == 403, (path, stranger)
        assert ask(server, "/assets/map_view.js", **own)[0] == 200

        assert ask(server, SOCKET, **own | UPGRADE)[0] == 101
        for lacking in own:
            rest = {name: value for name, value in own.items() if name != lacking}
            assert ask(server, SOCKET, **rest | UPGRADE)[0] == 403
        for stranger in {"Origin": "http://127.0.0.1:1"}, {"Host": "other.invalid"}:
            assert ask(server, SOCKET, **own | UPGRADE | stranger)[0] == 403

        upload = "/_nicegui/client/any/upload/1"
        assert ask(server, upload, "POST", Cookie=cookie)[0] == 403
        too_long = {"Content-Length": str(2 * MAX_UPLOAD_BYTES)}
        assert ask(server, upload, "POST", **own | too_long)[0] == 413
        assert ask(server, upload, "POST", **own | {"Transfer-Encoding": "chunked"})[0] == 411

        for path in (
            "/case/linked.toml",
            "/case/..%2Foutside%2Fcase.toml",
            "/compare/case.toml/linked.toml",
            "/memo/case.toml/memo.html",
            "/memo/case.toml/..%2Fcase.toml",
            "/memo/../memo.html",
            "/assets/../../outside/memo.html",
        ):
            status, body, _ = ask(server, path, **own)
            assert (status, SECRET in body) == (404, False), path

        with pytest.raises(ConnectionRefusedError):  # It is on this machine, but not the link's.
            socket.create_connection(("127.0.0.2", server.port), timeout=5)
        assert "is in use" in cli(f"serve --no-browser --port {server.port}", outside).error
        assert "another workbench serves this folder" in cli("serve --no-browser", folder).error
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(120) == 130
    finally:
        server.kill()


def test_without_the_extra_it_says_how_to_get_it(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    assert "coexsim[web]" in cli("serve", tmp_path).error
