"""Run in a new network namespace with ADSBRX LOG: says how each destination's datagram arrived."""

import socket
import struct
import subprocess
import sys

PORT = 8600
GROUP_4, GROUP_6 = "239.1.1.1", "ff15::1090"
INTERFACES = {"first": "192.0.2.1/24", "second": "198.51.100.1/24"}
DESTINATIONS = [
    f"udp://{GROUP_4}:{PORT}?interface=first",
    f"udp://{GROUP_4}:{PORT}?ttl=7&interface=second",
    f"udp://{GROUP_4}:{PORT}?interface=192.0.2.1",
    f"udp://198.51.100.255:{PORT}?ttl=3",
    f"udp://255.255.255.255:{PORT}?interface=second",
    f"udp://[{GROUP_6}]:{PORT}?ttl=5,interface=second",
    f"udp://[::1]:{PORT}?ttl=9",
]
# Linux's numbers, which Python does not name.
IP_PKTINFO, IP_RECVTTL = 8, 12


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


def make_network():
    """Two interfaces whose cables end in this same namespace."""
    addresses = subprocess.check_output(["ip", "-oneline", "address"])
    assert not addresses, "this must run in an empty network namespace"
    ip("link set lo up")
    for number, (name, address) in enumerate(INTERFACES.items()):
        ip(f"link add {name} type veth peer name {name}-end")
        ip(f"address add {address} broadcast + dev {name}")
        ip(f"address add 2001:db8:{number}::1/64 dev {name} nodad")
        ip(f"link set {name}-end up")
        ip(f"link set {name} up")


def listen(is_ipv6):
    catcher = socket.socket(
        socket.AF_INET6 if is_ipv6 else socket.AF_INET, socket.SOCK_DGRAM
    )
    if is_ipv6:
        level, join = socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP
        options = socket.IPV6_RECVPKTINFO, socket.IPV6_RECVHOPLIMIT
        group = socket.inet_pton(socket.AF_INET6, GROUP_6)
    else:
        level, join = socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP
        options = IP_PKTINFO, IP_RECVTTL
        group = socket.inet_aton(GROUP_4) + bytes(4)
    for option in options:
        catcher.setsockopt(level, option, 1)
    for name in INTERFACES:
        catcher.setsockopt(
            level, join, group + struct.pack("I", socket.if_nametoindex(name))
        )
    catcher.bind(("", PORT))
    catcher.settimeout(30)
    return catcher


make_network()
for destination in DESTINATIONS:
    is_ipv6 = "[" in destination
    with listen(is_ipv6) as catcher:
        subprocess.run([*sys.argv[1:], "-o", f"raw={destination}"], check=True)
        _, ((_, _, info), (_, _, ttl)), _, _ = catcher.recvmsg(100, 200)
    (index,) = struct.unpack_from("I", info, 16 if is_ipv6 else 0)
    (hops,) = struct.unpack("i", ttl)
    print(f"{destination} came by {socket.if_indextoname(index)} with ttl {hops}")
