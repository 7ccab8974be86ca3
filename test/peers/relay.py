"""A relay to a real server that loses, delays, duplicates and cuts updates.

The first label of the update's first record picks the fault. Everything else passes unharmed. Each
update that arrives is logged as "NAME udp|tcp port=CLIENT-PORT".
"""

import collections
import socket
import time
from pathlib import Path

import dns.name

from listener import Client, HangUp, Listener, read_frame
from signing import sized, skip_name, split

OPCODE_UPDATE = 5
DELAY_SECONDS = 0.25


class Relay(Listener):
    name = "relay"

    def __init__(self, parent: Path, upstream_port: int) -> None:
        super().__init__(parent)
        self.upstream = ("127.0.0.1", upstream_port)
        self.attempts: collections.Counter[dns.name.Name] = collections.Counter()

    def forward(self, wire: bytes) -> bytes:
        with socket.create_connection(self.upstream, timeout=10) as stream:
            stream.sendall(sized(wire))
            return read_frame(stream)

    def handle(self, wire: bytes, client: Client) -> None:
        if wire[2] >> 3 != OPCODE_UPDATE:
            client.send(self.forward(wire))
            return
        owner = dns.name.from_wire(wire, skip_name(wire, 12) + 4)[0]
        with self.lock:
            first = self.attempts[owner] == 0
            self.attempts[owner] += 1
        self.record(f"{owner} {'tcp' if client.tcp else 'udp'} port={client.port}")
        fault = owner.labels[0].decode()
        if fault.startswith("first-"):
            fault = fault.removeprefix("first-") if first else "none"
        self.misbehave(fault, wire, client)

    def misbehave(self, fault: str, wire: bytes, client: Client) -> None:
        if fault == "lose-request":
            return
        if fault == "cut-request":
            raise HangUp
        reply = self.forward(wire)
        if fault == "lose-reply":
            return
        if fault == "overtake" and not client.tcp:
            client.send(self.forward(wire))
        if fault == "cut-reply":
            client.write(sized(reply)[:20])
            raise HangUp
        if fault == "delay":
            time.sleep(DELAY_SECONDS)
        elif fault == "strip":
            reply = split(reply)[0]
        elif fault == "echo":
            reply = wire[:2] + reply[2:4] + wire[4:]
        elif fault == "refuse":
            reply = reply[:3] + b"\x05" + reply[4:]
        client.send(reply)
        if fault == "duplicate":
            client.send(self.forward(wire))
        elif fault == "close":
            raise HangUp
