"""The address at which phones find a room, and its QR code."""

from urllib.parse import urlsplit

import segno
import streamlit as st

from pages.room.limits import Refusal
from sketchkit.network import EVERY_INTERFACE, is_loopback, network_addresses

_MOST_LETTERS = 500


def invitation(code: str, site: str) -> dict[str, object]:
    """`site` is the app's address in the lecturer's browser, which alone knows of any proxy."""
    parts = urlsplit(site)
    if parts.scheme not in ("http", "https") or not parts.hostname or len(site) > _MOST_LETTERS:
        raise Refusal(400, "The app's address must be a short one that starts with http.")
    port = f":{parts.port}" if parts.port else ""
    hosts = [parts.netloc.rpartition("@")[2]]  # without a proxy's password
    trouble = None
    if is_loopback(parts.hostname) or parts.hostname in EVERY_INTERFACE:
        if (st.get_option("server.address") or "0.0.0.0") not in EVERY_INTERFACE:
            trouble = "loopback"
        elif found := network_addresses():
            hosts = [host + port for host in found]
        else:
            trouble = "offline"
    address, *others = (f"{parts.scheme}://{h}{parts.path.rstrip('/')}/join/{code}" for h in hosts)
    picture = segno.make_qr(address, error="m").svg_data_uri(light="white", omitsize=True)
    return {"address": address, "others": others, "picture": picture, "trouble": trouble}
