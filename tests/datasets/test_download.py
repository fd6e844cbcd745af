import io
import os
import socket
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from erbench.instance.datasets import fetching
from erbench.instance.datasets.catalogue import SCENARIOS
from erbench.instance.datasets.sources import datasets
from tests.support.calling import call
from tests.support.country import COUNTRY

# Every data set is served from here, so that a new one can never be asked of its real address.
FILES = {name: {"Town/net.txt": b"links"} for name in datasets()}
FILES |= {"trucks": COUNTRY, "tntp": {"Big/trips.tntp": b"7" * 300_000}}
SEGMENTS, TRAFFIC = (f"trucks/{file}" for file in COUNTRY)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path[1:]
        self.server.asked.append(path)
        if path not in self.server.files:
            self.send_error(404)
            return
        if self.server.refusals:
            status, wait = self.server.refusals.pop(0)
            self.send_response(status)
            if wait:
                self.send_header("Retry-After", wait)
            self.end_headers()
            return
        content = self.server.files[path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:9] if path == self.server.cut else content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, folder, pin):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.cut = [], None
        server.refusals = []
        server.files = {f"{name}/{file}": data for name in FILES for file, data in FILES[name].items()}
        for name, files in FILES.items():
            pin(name, files, f"http://127.0.0.1:{server.server_port}/{name}/")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def the_error(outcome, status):
    assert outcome.status == status
    (message,) = [line for line in outcome.err.splitlines() if not line.startswith("Downloading ")]
    return message


def test_with_no_name_all_sets_are_downloaded_and_credited(capfd, server, folder):
    status, out, _ = call(capfd, "download")
    assert (status, contents(folder)) == (0, server.files)
    for dataset in datasets().values():
        assert all(text in out for text in vars(dataset.credit).values())
    (folder / "plain").touch()
    assert (folder / TRAFFIC).stat().st_mode == (folder / "plain").stat().st_mode
    assert call(capfd, "init", "trucks-hu", "--check").status == 0


def test_a_second_call_neither_downloads_nor_writes(capfd, server, folder):
    call(capfd, "download", "trucks", "trucks")
    assert server.asked == [SEGMENTS, TRAFFIC]
    paths = [folder, *folder.rglob("*")]
    for path in paths:
        os.utime(path, (1, 1))  # shows a write also where the user may ignore permissions
        path.chmod(0o555)
    status, out, err = call(capfd, "download", "trucks")
    for path in paths:
        path.chmod(0o755)
    assert (status, err, len(server.asked)) == (0, "", 2)
    assert "Speth" in out
    assert {path.stat().st_mtime for path in paths} == {1}


def test_only_a_damaged_file_is_downloaded_again(capfd, server, folder):
    call(capfd, "download")
    (folder / TRAFFIC).write_bytes(b"origin,dest")
    server.asked.clear()
    assert call(capfd, "download").status == 0
    assert (server.asked, contents(folder)) == ([TRAFFIC], server.files)


@pytest.mark.parametrize(
    ("fault", "cause"), [("cut", "cut short"), ("changed", "SHA-256"), ("missing", "404")]
)
def test_a_bad_file_on_the_server_is_not_kept(capfd, server, folder, fault, cause):
    if fault == "cut":
        server.cut = TRAFFIC
    elif fault == "changed":
        server.files[TRAFFIC] += b"2,1,5.0\n"
    else:
        del server.files[TRAFFIC]
    message = the_error(call(capfd, "download", "trucks"), 1)
    assert cause in message
    assert TRAFFIC in message
    assert contents(folder) == {SEGMENTS: server.files[SEGMENTS]}


@pytest.fixture
def waits(monkeypatch):
    seconds = []
    monkeypatch.setattr(time, "sleep", seconds.append)
    return seconds


def test_a_busy_server_is_waited_for_as_long_as_it_asks(capfd, server, folder, waits):
    server.refusals = [(429, "7"), (503, "Wed, 21 Oct 2015 07:28:00 GMT"), (503, None), (429, "soon")]
    status, _, err = call(capfd, "download")
    assert (status, contents(folder)) == (0, server.files)
    assert waits == [7, 0, 8, 16]
    assert "Waiting 7 s, as the server answered 429" in err


@pytest.mark.parametrize(("wait", "requests", "cause"), [("1", 5, "429"), ("3600", 1, "wait of 60 minutes")])
def test_the_waiting_is_bounded(capfd, server, folder, waits, wait, requests, cause):
    server.refusals = [(429, wait)] * 100
    status, _, err = call(capfd, "download", "trucks")
    assert (status, len(server.asked), len(waits), contents(folder)) == (1, requests, requests - 1, {})
    assert cause in err.splitlines()[-1]


def test_a_missing_certificate_file_is_named(capfd, monkeypatch, server, pin, tmp_path):
    pin("trucks", COUNTRY, f"https://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    message = the_error(call(capfd, "download", "trucks"), 1)
    assert f"REQUESTS_CA_BUNDLE names {tmp_path / 'gone.pem'}, which does not exist" in message


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_the_credits_are_printed_in_any_encoding(capfd, monkeypatch, server, folder, encoding):
    with monkeypatch.context() as patch:
        output = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        patch.setattr(sys, "stdout", output)
        assert call(capfd, "download").status == 0
    assert contents(folder) == server.files
    name = "Plötz" if encoding == "cp1252" else "Pl\\u00f6tz"
    assert name in output.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("silent", [False, True])
def test_no_network(capfd, monkeypatch, folder, pin, silent):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetching, "TIMEOUT_SECONDS", 0.1)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if silent:
            port.listen()
        pin("trucks", COUNTRY, f"http://127.0.0.1:{port.getsockname()[1]}/")
        assert "Check the network" in the_error(call(capfd, "download", "trucks"), 1)
    assert contents(folder) == {}


def test_a_full_disk_leaves_no_half_file(capfd, server, folder):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (250_000, limits[1]))
    try:
        outcome = call(capfd, "download", "tntp")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "Make room" in the_error(outcome, 1)
    assert contents(folder) == {}


def test_a_folder_that_cannot_be_made_is_bad_input(capfd, server, folder):
    folder.write_text("mine")
    assert "Set ERBENCH_DATA" in the_error(call(capfd, "download"), 2)
    assert (folder.read_text(), server.asked) == ("mine", [])


def test_an_unknown_name_stops_before_any_download(capfd, server):
    assert "Did you mean 'trucks'?" in the_error(call(capfd, "download", "dndp", "trucks-de"), 2)
    assert server.asked == []


def test_the_pinned_files_are_those_that_the_instances_read():
    pinned = {(name, file) for name, dataset in datasets().items() for file in dataset.checksums}
    assert pinned == {(one.dataset, file) for one in SCENARIOS.values() for file in one.files.values()}
    assert (len(SCENARIOS), len(pinned)) == (122, 151)
