import contextlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from sklearn_rankdepth.datasets import fetch_preflib

NAME = "00024-00000001.soc"
ORDERS = "# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n2: 2,1\n1: 1,2\n"


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, text in members.items():
            bundle.writestr(name, text)
    return stream.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        server.awake.wait(5)
        with contextlib.suppress(OSError):
            self.send_response(server.status)
            if server.length is not None:
                self.send_header("Content-Length", str(server.length))
            self.end_headers()
            self.wfile.write(server.body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.length = [], 200, None
        server.body = archive({f"dots/{NAME}": ORDERS, "00024-00000002.soc": ORDERS})
        server.awake = threading.Event()
        server.awake.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.awake.set()
        server.shutdown()


@pytest.fixture
def fetch(server, tmp_path):
    def fetch(name=NAME, **options):
        options.setdefault("mirror", f"http://127.0.0.1:{server.server_port}/v1/")
        return fetch_preflib(name, data_home=tmp_path / "home", **options)

    return fetch


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_a_series_is_downloaded_once(fetch, server):
    assert fetch().data.tolist() == [[2, 1], [2, 1], [1, 2]]
    assert fetch(compress=True, download_if_missing=False).sample_weight.tolist() == [2, 1]
    assert fetch("00024-00000002.soc").filename.endswith("00024-00000002.soc")
    with pytest.raises(ValueError, match=f"It has '{NAME}', '00024-00000002.soc'"):
        fetch("00024-00000009.soc")
    assert server.requests == ["/v1/00024_dots.zip"]


def test_names_in_the_archive_choose_no_path(fetch, server, tmp_path):
    server.body = archive({"../../00001-00000002.soi": ORDERS, "../other.txt": "x"})
    fetch("00001_irish/00001-00000002.soi")
    assert files_in(tmp_path) == ["00001-00000002.soi", "00001_irish.zip"]
    assert files_in(tmp_path / "home" / "preflib") == files_in(tmp_path)


@pytest.mark.parametrize(
    ("state", "options", "message"),
    [
        ({"status": 404}, {}, "Could not download .*404"),
        ({"length": 10**6}, {}, "closed early"),
        ({"length": 10**12}, {}, "over the limit"),
        ({}, {"max_bytes": 50}, "over the limit of 50 bytes"),
        ({"body": b"<html>Sign in</html>"}, {}, "not a sound zip"),
        ({}, {"download_if_missing": False}, "download_if_missing is False"),
    ],
)
def test_failure_leaves_nothing(fetch, server, tmp_path, state, options, message):
    vars(server).update(state)
    with pytest.raises(OSError, match=message):
        fetch(**options)
    assert files_in(tmp_path) == []


def test_silent_server(fetch, server, tmp_path):
    server.awake.clear()
    with pytest.raises(OSError, match="timed out"):
        fetch(timeout=0.05)
    assert files_in(tmp_path) == []


def test_member_over_the_limit(fetch, server, tmp_path):
    server.body = archive({NAME: ORDERS + "\n" * 10**6})
    with pytest.raises(OSError, match="over the limit"):
        fetch(max_bytes=10**4)
    assert NAME not in files_in(tmp_path)


@pytest.mark.parametrize("name", ["../00024-00000001.soc", "dots", "00099-00000001.soc"])
def test_bad_name(fetch, server, name):
    with pytest.raises(ValueError, match="name"):
        fetch(name)
    assert server.requests == []
