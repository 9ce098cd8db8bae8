import socket
from types import SimpleNamespace

from chesssrv.net.interfaces import room_addresses
from chesssrv.web import room
from tests.support.club import organiser


def test_the_likeliest_address_comes_first_and_useless_ones_are_left_out(monkeypatch):
    ips = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "usb0": "169.254.3.4",
        "eth0": "10.0.0.9",
        "wlan0": "192.168.1.5",
    }
    states = {name: SimpleNamespace(isup=name != "eth0") for name in ips}
    addresses = {name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in ips.items()}
    monkeypatch.setattr("psutil.net_if_stats", lambda: states)
    monkeypatch.setattr("psutil.net_if_addrs", lambda: addresses)
    assert room_addresses() == ["192.168.1.5", "169.254.3.4", "172.17.0.1"]


def test_slips_and_the_projector_carry_the_rooms_address_and_not_the_organisers_own(start, monkeypatch):
    monkeypatch.setattr(room, "room_addresses", lambda: ["192.168.1.5"])
    server = start(host="0.0.0.0")
    boss, url = organiser(server), f"http://192.168.1.5:{server.ports['web']}/"
    server.ok("tournament", "create", "cup", "--clock", "3d")
    for page in (boss.post("/organise/class", text="ann"), server.web().get("/tournaments/cup?projector")):
        assert (url[:-1] in page.words, room.qr_code(url) in page.text) == (True, True)
