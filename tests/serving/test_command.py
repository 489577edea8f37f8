"""Where the command listens, and the address that it prints."""

import argparse
import errno
import re
import socket
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from packaging.requirements import Requirement

from sketchkit.cli import main, serve
from tests.browser import driver


@pytest.fixture(autouse=True)
def no_settings(monkeypatch, tmp_path):
    for name in ("STREAMLIT_SERVER_PORT", "STREAMLIT_SERVER_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


def listens(host=None, port=None):
    return serve.where_to_listen(argparse.Namespace(host=host, port=port))


def configure(folder, text):
    (folder / ".streamlit").mkdir(parents=True)
    (folder / ".streamlit" / "config.toml").write_text(f"[server]\n{text}\n")


def reserve(monkeypatch, ports, number=errno.EACCES):
    create_server = socket.create_server

    def refusing(address, **options):
        if address[1] in ports:
            raise OSError(number, "forbidden by its access permissions")
        return create_server(address, **options)

    monkeypatch.setattr(socket, "create_server", refusing)


def test_a_flag_beats_the_environment_which_beats_the_files(monkeypatch, tmp_path):
    home, here, variable, flag = (driver.free_port() for _ in range(4))
    configure(tmp_path / "home", f"port = {home}")
    assert listens() == ("127.0.0.1", home)
    configure(tmp_path, f"port = {here}")
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", "")
    assert listens() == ("127.0.0.1", here)
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", str(variable))
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "localhost")
    assert listens() == ("localhost", variable)
    assert listens("127.0.0.1", flag) == ("127.0.0.1", flag)


@pytest.mark.parametrize("number", [errno.EACCES, 10013])
def test_reserved_ports_are_passed_over(monkeypatch, number):
    reserve(monkeypatch, range(8400, 8900), number)
    assert 8900 <= listens()[1] < 9501
    with pytest.raises(ValueError, match=r"Port 8501 is reserved by the system.* --port\.$"):
        listens(port=8501)
    reserve(monkeypatch, range(1, 10_000), number)
    assert listens()[1] >= 10_000


def test_a_wrong_address_is_blamed_on_its_source(monkeypatch):
    reserve(monkeypatch, [8501], errno.EADDRNOTAVAIL)
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "127.0.0.1")
    with pytest.raises(ValueError, match="STREAMLIT_SERVER_ADDRESS must be an address"):
        listens()
    with pytest.raises(ValueError, match="--host must be an address"):
        listens("127.0.0.1")


def test_a_port_in_use_is_one_clear_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--port", str(port)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert f"Port {port} is in use" in line


@pytest.mark.parametrize("port", ["0", "70000"])
def test_an_impossible_port_is_quoted(capsys, port):
    assert main(["--port", port]) == 1
    assert f"--port must be from 1 to 65535, got {port}" in capsys.readouterr().err


def test_a_port_that_is_no_number_names_its_variable(monkeypatch, capsys):
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", "http")
    assert main([]) == 1
    assert "STREAMLIT_SERVER_PORT must be from 1 to 65535, got http" in capsys.readouterr().err


def test_serving_a_room_prints_the_address_and_a_warning(monkeypatch):
    monkeypatch.setattr(serve, "network_addresses", lambda: ["192.0.2.7"])
    for host in ("0.0.0.0", "192.0.2.7"):
        text = serve.announcement(host, 8501)
        assert "http://192.0.2.7:8501" in text
        assert "Anyone on that network can reach it" in text
    assert "this computer only" in serve.announcement("127.0.0.1", 8501)
    assert serve.addresses("::1", 443, "/a/b/", "https") == ["https://[::1]:443/a/b/"]


def test_the_printed_address_opens_under_a_base_path(tmp_path):
    configure(tmp_path, 'baseUrlPath = "course/lab"')
    env = {"SKETCHKIT_WARM_UP": "0", "PYTHONPATH": str(driver.ROOT)}
    with driver.serve(env=env, cwd=tmp_path) as server:
        deadline = time.monotonic() + 60
        while not (found := re.search(r"sketchkit is at (\S+)", server.log())):
            assert time.monotonic() < deadline, server.log()
            time.sleep(0.05)
        assert found[1] == f"{server.url}/course/lab/"
        with build_opener(ProxyHandler({})).open(found[1]) as page:
            assert b'id="root"' in page.read()


@pytest.mark.parametrize(
    ("system", "machine", "has_new_wheels"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_an_intel_mac_is_held_to_an_older_numba(system, machine, has_new_wheels):
    lines = Path(driver.ROOT, "requirements.txt").read_text().splitlines()
    platform = {"sys_platform": system, "platform_machine": machine}
    numba = [Requirement(line) for line in lines if line.startswith("numba")]
    ranges = [one.specifier for one in numba if not one.marker or one.marker.evaluate(platform)]
    assert all("0.62.1" in allowed for allowed in ranges)
    assert all("0.63.0" in allowed for allowed in ranges) == has_new_wheels
