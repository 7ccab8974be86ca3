"""TSIG (RFC 8945) for the scripted servers, with every field open to abuse."""

import hashlib
import hmac
import struct
import time
from dataclasses import dataclass

import dns.name

TSIG, ANY = 250, 255
BADSIG, BADKEY, BADTIME, BADTRUNC = 16, 17, 18, 22


def skip_name(wire: bytes, at: int) -> int:
    return at + dns.name.from_wire(wire, at)[1]


def last_record(wire: bytes) -> int | None:
    """The offset of the last record, if there is one in the additional section."""
    questions, *counts = struct.unpack_from("!4H", wire, 4)
    at, last = 12, None
    for _ in range(questions):
        at = skip_name(wire, at) + 4
    for _ in range(sum(counts)):
        last, at = at, skip_name(wire, at) + 10
        at += struct.unpack_from("!H", wire, at - 2)[0]
    return last if counts[2] else None


def count_additional(wire: bytes, change: int) -> bytes:
    return wire[:10] + struct.pack("!H", struct.unpack_from("!H", wire, 10)[0] + change) + wire[12:]


def sized(data: bytes) -> bytes:
    return struct.pack("!H", len(data)) + data


@dataclass
class Tsig:
    name: dns.name.Name
    algorithm: dns.name.Name
    time_signed: int
    fudge: int = 300
    mac: bytes = b""
    error: int = 0
    other: bytes = b""

    def timers(self) -> bytes:
        return self.time_signed.to_bytes(6, "big") + struct.pack("!H", self.fudge)

    def variables(self) -> bytes:
        return (self.name.to_digestable() + struct.pack("!HI", ANY, 0)
                + self.algorithm.to_digestable() + self.timers()
                + struct.pack("!H", self.error) + sized(self.other))

    def compute(self, secret: bytes, data: bytes) -> bytes:
        digest = self.algorithm.labels[0].decode().split("-")[1]
        return hmac.new(secret, data, getattr(hashlib, digest)).digest()

    def appended_to(self, wire: bytes) -> bytes:
        rdata = (self.algorithm.to_digestable() + self.timers() + sized(self.mac) + wire[:2]
                 + struct.pack("!H", self.error) + sized(self.other))
        return (count_additional(wire, 1) + self.name.to_digestable()
                + struct.pack("!HHI", TSIG, ANY, 0) + sized(rdata))


def split(wire: bytes) -> tuple[bytes, Tsig | None]:
    """The message as it was before signing, and its TSIG."""
    start = last_record(wire)
    if start is None or struct.unpack_from("!H", wire, skip_name(wire, start))[0] != TSIG:
        return wire, None
    at = skip_name(wire, start) + 10
    algorithm = dns.name.from_wire(wire, at)[0]
    at = skip_name(wire, at)
    fudge, size = struct.unpack_from("!HH", wire, at + 6)
    tsig = Tsig(dns.name.from_wire(wire, start)[0], algorithm,
                int.from_bytes(wire[at:at + 6], "big"), fudge, wire[at + 10:at + 10 + size])
    return count_additional(wire[:start], -1), tsig


class Signer:
    """Signs the replies to one request, in order."""

    def __init__(self, request: Tsig, secret: bytes) -> None:
        self.request = request
        self.secret = secret
        self.prior = request.mac
        self.first = True
        self.unsigned = b""

    def compute(self, data: bytes) -> bytes:
        return self.request.compute(self.secret, data)

    def accepts(self, message: bytes) -> bool:
        mac = self.compute(message + self.request.variables())
        return len(self.request.mac) >= 10 and mac.startswith(self.request.mac)

    def skip(self, wire: bytes) -> bytes:
        self.unsigned += wire
        return wire

    def sign(self, wire: bytes, time_signed: int | None = None, error: int = 0, other: bytes = b"",
             mac_size: int | None = None) -> bytes:
        tsig = Tsig(self.request.name, self.request.algorithm, time_signed or int(time.time()),
                    error=error, other=other)
        tail = tsig.variables() if self.first else tsig.timers()
        mac = self.compute((self.prior and sized(self.prior)) + self.unsigned + wire + tail)
        self.prior = tsig.mac = mac[:mac_size or len(self.request.mac) or None]
        self.first, self.unsigned = False, b""
        return tsig.appended_to(wire)
