"""Which of this computer's addresses another device can reach."""

import ipaddress
import socket

EVERY_INTERFACE = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # each with its own loopback address


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def network_addresses() -> list[str]:
    import psutil

    is_up = {name: state.isup for name, state in psutil.net_if_stats().items()}
    found = [
        ipaddress.ip_address(address.address)
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET and is_up.get(name)
    ]
    return [str(ip) for ip in found if not (ip.is_loopback or ip.is_link_local)]
