"""A server that sends what a real one would not.

The first label of the question picks a method of Script; any other label gets an honest answer.
The genuine address is 192.0.2.1, and a forged one 203.0.113.66. Each request is logged as

    NAME udp|tcp verified|unsigned|badsig key=NAME algorithm=NAME mac=HEX port=CLIENT-PORT
    octets=LENGTH
"""

import base64
import collections
import contextlib
import os
import socket
import ssl
import struct
import time
from collections.abc import Sequence
from pathlib import Path

import dns.flags
import dns.name
import dns.rcode
import dns.rdatatype

from listener import Client, HangUp, Listener
from nameservers import Key
from signing import BADKEY, BADSIG, BADTIME, Signer, Tsig, sized, skip_name, split

GENUINE, FORGED = bytes([192, 0, 2, 1]), bytes([203, 0, 113, 66])
QUESTION = b"\xc0\x0c"
SKEW = 5000
EDE = 15
A, CNAME, HIP = dns.rdatatype.A, dns.rdatatype.CNAME, dns.rdatatype.HIP


def record(rtype: int, rdata: bytes, owner: bytes = QUESTION, ttl: int = 300) -> bytes:
    return owner + struct.pack("!HHI", rtype, 1, ttl) + sized(rdata)


def option(code: int, data: bytes) -> bytes:
    return struct.pack("!H", code) + sized(data)


def wire_name(text: str) -> bytes:
    return dns.name.from_text(text).to_digestable()


def hip(*rendezvous: bytes, key: bytes = b"\x01\x03" + b"k" * 64, algorithm: int = 2) -> bytes:
    return record(HIP, struct.pack("!BBH", 16, algorithm, len(key)) + bytes(16) + key
                  + b"".join(rendezvous))


class Request:
    def __init__(self, wire: bytes, client: Client, secrets: dict[dns.name.Name, bytes]) -> None:
        self.wire = wire
        self.client = client
        self.message, self.tsig = split(wire)
        self.name = dns.name.from_wire(wire, 12)[0]
        self.question = wire[12:skip_name(wire, 12) + 4]
        self.qtype = struct.unpack("!H", self.question[-4:-2])[0]
        self.secret = secrets.get(self.tsig.name, b"") if self.tsig else b""
        self.attempt = 0  # how many requests with this question came before

    def signer(self) -> Signer:
        assert self.tsig
        return Signer(self.tsig, self.secret)

    def is_signed(self) -> bool:
        return bool(self.tsig)

    def state(self) -> str:
        if not self.tsig:
            return "unsigned"
        return "verified" if self.signer().accepts(self.message) else "badsig"

    def describe(self) -> str:
        line = f"{self.name} {'tcp' if self.client.tcp else 'udp'} {self.state()}"
        if self.tsig:
            line += f" key={self.tsig.name} algorithm={self.tsig.algorithm}"
            line += f" mac={self.tsig.mac.hex()}"
        return f"{line} port={self.client.port} octets={len(self.wire)}"

    def reply(self, *records: bytes, flags: int = 0, question: bool = True) -> bytes:
        flags |= dns.flags.QR | dns.flags.AA | self.wire[2] << 8 & 0x7900
        return (self.wire[:2] + struct.pack("!5H", flags, question, len(records), 0, 0)
                + (self.question if question else b"") + b"".join(records))

    def address(self, address: bytes = GENUINE) -> bytes:
        return self.reply(*[record(A, address)] * (self.qtype == A))

    def signed(self, wire: bytes) -> bytes:
        return self.signer().sign(wire) if self.is_signed() else wire

    def claim(self, error: int, question: bool = True) -> bytes:
        """An unsigned TSIG error."""
        assert self.tsig
        tsig = Tsig(self.tsig.name, self.tsig.algorithm, self.tsig.time_signed, error=error)
        return tsig.appended_to(self.reply(flags=dns.rcode.NOTAUTH, question=question))


class Script(Request):
    def send(self, wire: bytes) -> None:
        self.client.send(wire)

    def answer(self, *records: bytes, flags: int = 0) -> None:
        self.send(self.signed(self.reply(*records, flags=flags)))

    def refuse(self) -> None:
        self.send(self.claim(BADSIG))

    def do_honest(self) -> None:
        self.send(self.signed(self.address()))

    def do_silent(self) -> None:
        pass

    def do_lossy(self) -> None:
        if self.attempt > 0:
            self.do_honest()

    def do_late(self) -> None:
        """Answers only the first transmission, and only after the second."""
        if self.attempt == 0:
            time.sleep(1.3)
            self.do_honest()

    def do_slow(self) -> None:
        time.sleep(0.3)
        self.do_honest()

    def do_tardy(self) -> None:
        time.sleep(1.5)
        self.do_honest()

    def do_unsigned(self) -> None:
        self.send(self.address(FORGED))

    def do_unsignednx(self) -> None:
        self.send(self.reply(flags=dns.rcode.NXDOMAIN))

    def do_unsignedtc(self) -> None:
        self.send(self.reply(flags=dns.flags.TC))

    def do_tampered(self) -> None:
        self.send(self.signed(self.address()).replace(GENUINE, FORGED))

    def do_replayed(self) -> None:
        """Well signed, but for another request."""
        signer = self.signer()
        signer.prior = os.urandom(len(signer.prior))
        self.send(signer.sign(self.address(FORGED)))

    def do_stale(self) -> None:
        self.send(self.signer().sign(self.address(FORGED), int(time.time()) - SKEW))

    def do_shortmac(self) -> None:
        self.send(self.signer().sign(self.address(FORGED), mac_size=16))

    def do_emptymac(self) -> None:
        assert self.tsig
        tsig = Tsig(self.tsig.name, self.tsig.algorithm, int(time.time()))
        self.send(tsig.appended_to(self.address(FORGED)))

    def do_otherkey(self) -> None:
        assert self.tsig
        self.tsig.name = dns.name.from_text("other.key.test")
        self.send(self.signed(self.address(FORGED)))

    def do_twotsigs(self) -> None:
        self.send(self.signed(self.signed(self.address(FORGED))))

    def do_trailing(self) -> None:
        self.send(self.signed(self.address(FORGED)) + b"\0")

    def do_cut(self) -> None:
        self.send(self.signed(self.address(FORGED))[:-9])

    def do_echo(self) -> None:
        self.send(self.wire[:2] + bytes([self.wire[2] | 0x80]) + self.wire[3:])

    def do_badkey(self) -> None:
        if self.is_signed():
            self.send(self.claim(BADKEY, question=False))

    def do_forgedfirst(self) -> None:
        if self.attempt > 0:
            return
        for forgery in (self.do_unsigned, self.do_unsignednx, self.do_tampered, self.do_replayed,
                        self.do_badkey, self.do_cut, self.do_unsignedtc):
            forgery()
        self.send(b"\x01")
        self.do_slow()

    def do_flood(self) -> None:
        for _ in range(100):
            self.do_unsigned()
        self.do_slow()

    def badtime(self, now: int) -> None:
        assert self.tsig
        self.send(self.signer().sign(self.reply(flags=dns.rcode.NOTAUTH), self.tsig.time_signed,
                                     BADTIME, now.to_bytes(6, "big")))

    def do_skewed(self) -> None:
        """An honest server whose clock is ahead."""
        assert self.tsig
        now = int(time.time()) + SKEW
        if abs(now - self.tsig.time_signed) > self.tsig.fudge:
            self.badtime(now)
        else:
            self.send(self.signer().sign(self.address(), now))

    def do_drifting(self) -> None:
        self.badtime(int(time.time()) + SKEW * (self.attempt + 1))

    def do_forgedbadtime(self) -> None:
        self.secret = b"not the secret"
        self.do_drifting()

    def do_refused(self) -> None:
        self.answer(flags=dns.rcode.REFUSED)

    def do_servfail(self) -> None:
        self.answer(flags=dns.rcode.SERVFAIL)

    def do_baredname(self) -> None:
        self.answer(record(dns.rdatatype.DNAME, wire_name("elsewhere.test"),
                           self.name.parent().to_digestable()))

    def do_onlya(self) -> None:
        """onlya.X.REST answers for A, and behaves as X for the other types."""
        getattr(self, "do_honest" if self.qtype == A else f"do_{self.name.labels[1].decode()}")()

    def explain(self, wire: bytes, options: bytes) -> None:
        """Sends `wire` with an OPT record."""
        self.send(self.signed(wire[:11] + b"\1" + wire[12:] + b"\0"
                              + struct.pack("!HHI", dns.rdatatype.OPT, 1232, 0) + sized(options)))

    def do_explained(self) -> None:
        """explained.RCODE.REST comes with Extended DNS Errors, among options to be passed over."""
        rcode = int(self.name.labels[1])
        records = [] if rcode else [hip() if self.qtype == HIP else record(A, GENUINE)]
        self.explain(self.reply(*records, flags=rcode),
                     option(EDE, b"\0") + option(EDE, b'\0\x0fa "list"\\\x1b[2J\n\xc3\xbc\0')
                     + option(3, b"n\x1b\0") + option(EDE, b"\xc0\0") + b"\0\x0f\0\x09\0\1")

    def do_verbose(self) -> None:
        self.explain(self.reply(flags=dns.rcode.SERVFAIL), option(EDE, b"\0\6" + b"\1" * 200) * 5)

    def do_leaving(self) -> None:
        """leaving.REST is an alias of REST, and the reply says nothing about that."""
        self.answer(record(CNAME, self.name.parent().to_digestable()))

    def do_notimp(self) -> None:
        self.answer(flags=dns.rcode.NOTIMP)

    def do_echorefusal(self) -> None:
        self.send(self.wire[:2] + bytes([self.wire[2] | 0x80, dns.rcode.YXDOMAIN]) + self.wire[4:])

    def do_truncated(self) -> None:
        if self.client.tcp:
            self.do_honest()
        else:
            self.answer(flags=dns.flags.TC)

    def do_latetruncated(self) -> None:
        if self.attempt == 0:
            time.sleep(1.3)
        if self.attempt == 0 or self.client.tcp:
            self.do_truncated()

    def do_tardytruncated(self) -> None:
        if not self.client.tcp:
            time.sleep(1.5)
        self.do_truncated()

    def do_mute(self) -> None:
        """After one answer the connection is dead but not closed, as behind a NAT."""
        self.do_truncated()
        if self.client.tcp:
            time.sleep(60)

    def do_trickle(self) -> None:
        for octet in sized(self.signed(self.address())):
            self.client.write(bytes([octet]))
            time.sleep(0.001)

    def do_drip(self) -> None:
        """A frame that takes hours, though octets keep coming."""
        for octet in sized(bytes(65535)):
            self.client.write(bytes([octet]))
            time.sleep(0.05)

    def do_strays(self) -> None:
        """Replies to some other request, without end."""
        while True:
            self.client.write(sized(bytes([self.wire[0] ^ 1]) + self.address()[1:]) * 100)

    def damaged(self, data: bytes) -> bytes | None:
        """For the name X.N.REST, `data` with its Nth fault: each bit changed, then each cut."""
        at, bit = divmod(number := int(self.name.labels[1]), 8)
        if at < len(data):
            return data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1:]
        return data[:number - 8 * len(data)] if number < 9 * len(data) else None

    def do_damaged(self) -> None:
        """The genuine reply follows the damaged one. REFUSED says that no fault is left."""
        genuine = self.signed(self.address())
        if (wire := self.damaged(genuine)) is None:
            self.do_refused()
        else:
            self.send(wire)
            self.send(genuine)

    def do_held(self) -> None:
        self.client.held.append(sized(self.signed(self.address())))

    def do_release(self) -> None:
        """This reply, then those held on the connection, last first, all in one piece."""
        self.do_held()
        self.client.write(b"".join(reversed(self.client.held)))
        self.client.held.clear()

    def do_lease(self) -> None:
        """Grants half of each lease that an update asks for, in the OPT that ends it."""
        asked = self.message[self.message.rindex(b"\0\0\x29") + 15:]
        granted = b"".join(struct.pack("!I", s // 2) for s, in struct.iter_unpack("!I", asked))
        opt = b"\0\0\x29\x04\xd0\0\0\0\0" + sized(b"\0\2" + sized(granted))
        reply = self.reply()
        self.send(self.signed(reply[:11] + b"\1" + reply[12:] + opt))

    def do_hangup(self) -> None:
        raise HangUp

    def do_once(self) -> None:
        self.do_honest()
        raise HangUp

    def do_farewell(self) -> None:
        """TLS's goodbye comes in one segment with the answer, and TCP stays open."""
        stream = self.client.stream
        assert isinstance(stream, ssl.SSLSocket)
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 1)
        self.do_honest()
        stream.setblocking(False)
        with contextlib.suppress(ssl.SSLWantReadError):
            stream.unwrap()
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_CORK, 0)
        time.sleep(60)

    def do_noedns(self) -> None:
        if self.message[11] > 0:
            self.answer(flags=dns.rcode.FORMERR)
        else:
            self.do_honest()

    def do_slownoedns(self) -> None:
        time.sleep(1.2)
        self.do_noedns()

    def do_badrdata(self) -> None:
        self.answer(record(CNAME, b"\xc0\xff"))

    def do_unrelated(self) -> None:
        self.answer(record(A, FORGED, wire_name("elsewhere.test")))

    def do_chain(self) -> None:
        """chain.N.REST is an alias of chain.N-1.REST, one step to a reply, down to a HIP record."""
        _, left, *rest = self.name.labels
        target = dns.name.Name([b"chain", b"%d" % (int(left) - 1), *rest]).to_digestable()
        self.answer(record(CNAME, target, ttl=100 + int(left)) if int(left) else
                    hip(wire_name("rvs.test")))

    def do_mixedhip(self) -> None:
        self.answer(record(HIP, b"\x10\x02\xff\xff"), hip(wire_name("unsigned.rvs.test"),
                                                          wire_name("rvs.test")), hip(QUESTION))

    def do_badhip(self) -> None:
        self.answer(record(HIP, b""))

    def do_oddhip(self) -> None:
        self.answer(hip(b'\x09"\\\x1b[2J\n\xff.\x04test\0', algorithm=99))

    def do_fanout(self) -> None:
        self.answer(hip(*(wire_name(f"rvs{number}.fanout.test") for number in range(70))))


class Scripted(Listener):
    name = "scripted"
    script = Script

    def __init__(self, parent: Path, keys: Sequence[Key]) -> None:
        super().__init__(parent)
        self.secrets = {dns.name.from_text(key.name): base64.b64decode(key.secret) for key in keys}
        self.attempts: collections.Counter[bytes] = collections.Counter()

    def behaviour(self, request: Script) -> str:
        return request.name.labels[0].decode(errors="replace").lower()

    def read(self, wire: bytes, client: Client) -> Script:
        return self.script(wire, client, self.secrets)

    def handle(self, wire: bytes, client: Client) -> None:
        request = self.read(wire, client)
        with self.lock:
            request.attempt = self.attempts[request.question]
            self.attempts[request.question] += 1
        self.record(request.describe())
        if request.state().startswith("bad"):
            request.refuse()
        else:
            getattr(request, f"do_{self.behaviour(request)}", request.do_honest)()


class Honest(Scripted):
    """Answers every name, so it shows where a client goes when the scripted server fails it."""

    name = "honest"

    def behaviour(self, request: Script) -> str:
        """Under slow.test it takes its time, and under silent.test it is down."""
        domain = (b"", b"", *request.name.labels)[-3]
        return {b"slow": "late", b"silent": "silent"}.get(domain, "honest")


class Second(Scripted):
    """Goes by the second label, so that one name sets what each of two servers does."""

    name = "second"

    def behaviour(self, request: Script) -> str:
        return request.name.labels[1].decode(errors="replace").lower()
