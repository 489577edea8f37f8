"""`sketchkit`: start the app, for one person or for a room."""

import argparse
import errno
import os
import socket
import sys
import threading
import time
import tomllib
import webbrowser
from contextlib import suppress
from importlib import import_module, metadata
from pathlib import Path
from urllib.parse import quote

from sketchkit.network import EVERY_INTERFACE, is_loopback, network_addresses

_LOOPBACK = "127.0.0.1"
_FIRST_PORT = 8501
_CONNECTIONS = 10_240
_FORBIDDEN = (errno.EACCES, 10013)  # the second is Windows's own number for it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        metavar="ADDRESS",
        help="address to listen on; give this computer's network address, or 0.0.0.0, to serve "
        "a room (default: STREAMLIT_SERVER_ADDRESS, or else this computer only)",
    )
    parser.add_argument(
        "--port",
        type=int,
        help=f"default: STREAMLIT_SERVER_PORT, or else the first free one from {_FIRST_PORT}",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--lessons", type=Path, metavar="FOLDER", help="add the lesson files in this folder"
    )
    parser.add_argument(
        "--data",
        type=Path,
        metavar="FOLDER",
        help="keep rooms in this folder (default: SKETCHKIT_DATA, or else your user's data folder)",
    )


def _launcher() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_app" / "app.py"
    return installed if installed.exists() else package.parent / "app.py"


def _wanted_host(flag: str | None) -> tuple[str, str]:
    """The address to listen on, and where it was asked for."""
    if flag is None and (host := os.environ.get("STREAMLIT_SERVER_ADDRESS")):
        return host, "STREAMLIT_SERVER_ADDRESS"
    return flag or _LOOPBACK, "--host"


def _wanted_port(flag: int | None) -> tuple[int | None, str]:
    """The port that was asked for, if any, and where. The order is Streamlit's."""
    asked = {"--port": flag, "STREAMLIT_SERVER_PORT": os.environ.get("STREAMLIT_SERVER_PORT")}
    for folder in (_launcher().parent, Path.cwd(), Path("~")):
        # There may be no file and no home folder. Streamlit reports a file that it cannot parse.
        with suppress(OSError, RuntimeError, ValueError):
            path = folder.expanduser() / ".streamlit" / "config.toml"
            server = tomllib.loads(path.read_text(encoding="utf-8")).get("server", {})
            asked[f"server.port in {path}"] = server.get("port")
    for source, port in asked.items():
        if port not in (None, ""):
            # Not `check_integer`, whose module would hold up the start by importing SciPy.
            if not (str(port).strip().isdecimal() and 1 <= int(str(port)) <= 65535):
                raise ValueError(f"{source} must be from 1 to 65535, got {port}.")
            return int(str(port)), source
    return None, "--port"


def where_to_listen(arguments: argparse.Namespace) -> tuple[str, int]:
    host, host_source = _wanted_host(arguments.host)
    wanted, port_source = _wanted_port(arguments.port)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # Windows reserves hundreds of ports in a row. Port 0 leaves the choice to the system.
    for port in [wanted] if wanted else [*range(_FIRST_PORT, _FIRST_PORT + 1000), 0]:
        try:
            with socket.create_server((host, port), family=family) as listener:
                return host, listener.getsockname()[1]
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, *_FORBIDDEN):
                raise ValueError(
                    f"Cannot listen on {host}, port {port}: {error.strerror}. "
                    f"{host_source} must be an address of this computer."
                ) from None
            state = "reserved by the system" if error.errno in _FORBIDDEN else "in use"
    if wanted:
        raise ValueError(f"Port {wanted} is {state}. Choose another with {port_source}.")
    raise ValueError(f"The system lets sketchkit listen on no port of {host}.")


def addresses(host: str, port: int, base_path: str = "", scheme: str = "http") -> list[str]:
    """Where a browser finds a server that listens on `host`."""
    hosts = (network_addresses() or [_LOOPBACK]) if host in EVERY_INTERFACE else [host]
    path = f"/{quote(base)}/" if (base := base_path.strip("/")) else ""
    return [f"{scheme}://{f'[{name}]' if ':' in name else name}:{port}{path}" for name in hosts]


def announcement(host: str, port: int, base_path: str = "", scheme: str = "http") -> str:
    where = " or ".join(addresses(host, port, base_path, scheme))
    if is_loopback(host):
        return f"sketchkit is at {where} (this computer only). Ctrl+C stops it."
    return (
        f"Address to share: {where}\n"
        "Anyone on that network can reach it: there is no password. Ctrl+C stops it."
    )


def _announce_when_ready(host: str, port: int, open_browser: bool) -> None:
    for _ in range(1200):
        try:
            socket.create_connection((EVERY_INTERFACE.get(host, host), port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            # Only now has Streamlit read its settings, from wherever they are kept.
            option = import_module("streamlit").get_option
            scheme = "https" if option("server.sslCertFile") else "http"
            place = (host, port, option("server.baseUrlPath") or "", scheme)
            print(announcement(*place), flush=True)
            if open_browser:
                webbrowser.open(addresses(*place)[0])
            return


def _keep_rooms_in(folder: Path) -> None:
    folder = folder.expanduser().resolve()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise ValueError(f"--data needs a folder that can be written to, and {nearest} is not one.")
    os.environ["SKETCHKIT_DATA"] = str(folder)


def _allow_many_connections() -> None:
    """Each phone holds a connection, and macOS starts a process with room for 256."""
    with suppress(ImportError, ValueError, OSError):
        resource = import_module("resource")
        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < _CONNECTIONS:
            wanted = _CONNECTIONS if most < 0 else min(most, _CONNECTIONS)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def run(arguments: argparse.Namespace) -> int:
    # The command runs the app as Streamlit would; the library itself never imports either.
    launcher = _launcher()
    host, port = where_to_listen(arguments)
    if arguments.data is not None:
        _keep_rooms_in(arguments.data)
    _allow_many_connections()
    if arguments.lessons is not None:
        sys.path.insert(0, str(launcher.parent))
        import_module("pages.lessons.library").offer_folder(arguments.lessons)
    threading.Thread(
        target=_announce_when_ready,
        args=(host, port, not arguments.no_browser),
        daemon=True,
    ).start()
    flags = {"server.address": host, "server.port": port}
    metadata.distribution("streamlit").entry_points["streamlit"].load()(
        ["run", str(launcher), "--logger.hideWelcomeMessage=true"]
        + [f"--{name}={value}" for name, value in flags.items()],
        prog_name="streamlit",
        standalone_mode=False,
    )
    return 0
