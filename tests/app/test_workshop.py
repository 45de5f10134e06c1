import socket

import ifaddr
import pytest

from rou_explorer.workshop import Workshop

LOOPBACK = {"lo": ["127.0.0.1", ("::1", 0, 0)]}
LAPTOP = LOOPBACK | {
    "docker0": ["172.17.0.1"],
    "eth0": ["169.254.3.4"],
    "vEthernet (WSL)": ["172.20.0.1"],
    "wlan0": [("fe80::1", 0, 3), "192.0.2.20"],
}


@pytest.fixture
def computer(monkeypatch):
    """Gives this computer other interfaces, and no way to ask the network anything."""

    def having(interfaces):
        adapters = [
            ifaddr.Adapter(name, name, [ifaddr.IP(ip, 24, name) for ip in ips])
            for name, ips in interfaces.items()
        ]
        monkeypatch.setattr(ifaddr, "get_adapters", lambda: adapters)
        monkeypatch.setattr(socket, "gethostname", lambda: "Lectern.maths.example")
        for name in ("socket", "getaddrinfo", "gethostbyname", "gethostbyaddr", "getfqdn"):
            monkeypatch.delattr(socket, name)

    return having


def test_the_address_to_hand_out_is_that_of_a_real_network(computer):
    computer(LAPTOP)
    workshop = Workshop.find("0.0.0.0", 5006)
    assert workshop.link == "http://192.0.2.20:5006/"
    first, others, reminder = workshop.announcement.splitlines()
    assert workshop.link in first
    assert others.endswith("172.17.0.1:5006/, http://172.20.0.1:5006/, http://169.254.3.4:5006/")
    assert "no log-in" in reminder


def test_the_origins_are_its_own_names_and_addresses(computer):
    computer(LOOPBACK | {"en0": ["192.0.2.20"]})
    hosts = "lectern.maths.example", "lectern", "lectern.local", "192.0.2.20"
    assert set(Workshop.find("0.0.0.0", 8000).origins) == {f"{host}:8000" for host in hosts}


@pytest.mark.parametrize(
    ("address", "named", "link"),
    [
        ("127.0.0.1", [], "http://127.0.0.1:5006/"),
        ("::1", [], "http://[::1]:5006/"),
        ("0.0.0.0", ["rou.example"], "http://rou.example/"),
        ("0.0.0.0", ["*"], "http://192.0.2.20:5006/"),
    ],
)
def test_an_address_or_a_name_that_was_given_is_handed_out(computer, address, named, link):
    computer(LAPTOP)
    assert Workshop.find(address, 5006, named).link == link


def test_a_computer_on_no_network_is_told_so(computer):
    computer(LOOPBACK)
    workshop = Workshop.find("0.0.0.0", 5006)
    assert not workshop.link
    assert "no network" in workshop.announcement
