"""The names and addresses by which a room can reach this computer. No other host is asked."""

import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import ip_address

import ifaddr

EVERY_ADDRESS = ("0.0.0.0", "::", "")
# The adapters of containers, virtual machines and VPNs, which a room is seldom on.
_VIRTUAL = re.compile(
    r"^(br-|bridge|cni|docker|lx[cd]|podman|tailscale|tap|u?tun|veth|virbr|wg|zt)"
    r"|vbox|virtual|vmnet|vpn",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Workshop:
    """`hosts` are written as in a link, with the port, and the likeliest to work comes first."""

    hosts: tuple[str, ...]
    origins: tuple[str, ...]

    @classmethod
    def find(cls, address: str, port: int, named: Sequence[str] = ()) -> "Workshop":
        """For a server on this address. Origins that the user has `named` are what to hand out."""
        addresses = _addresses() if address in EVERY_ADDRESS else [address]
        hosts = [host for host in named if "*" not in host] or [at(a, port) for a in addresses]
        name = socket.gethostname().lower()
        short = name.partition(".")[0]
        origins = [at(each, port) for each in (name, short, f"{short}.local", *addresses)]
        return cls(tuple(dict.fromkeys(hosts)), tuple(dict.fromkeys(origins)))

    @property
    def link(self) -> str:
        """The address to hand out, if there is one."""
        return f"http://{self.hosts[0]}/" if self.hosts else ""

    @property
    def announcement(self) -> str:
        lines = [
            f"Hand out {self.link} or press Share to show its QR code."
            if self.hosts
            else "This computer is on no network. Join one and start again, to let others in."
        ]
        if others := ", ".join(f"http://{host}/" for host in self.hosts[1:]):
            lines.append(f"If the room is on another network, open and share one of: {others}")
        lines.append("There is no log-in: anyone who can reach this computer can use the page.")
        return "\n".join(lines)


def at(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _addresses() -> list[str]:
    """The interfaces' IPv4 addresses, with virtual and self-assigned ones last."""
    found = [
        (ip_address(ip.ip), adapter.nice_name)
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str)
    ]
    found.sort(key=lambda each: (each[0].is_link_local, bool(_VIRTUAL.search(each[1]))))
    return [str(ip) for ip, _ in found if not (ip.is_loopback or ip.is_unspecified)]
