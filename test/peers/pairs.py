"""Key pairs in BIND's K* files, and SIG(0) (RFC 2931) with them."""

import base64
import functools
import struct
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import dns.name
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, padding, rsa, utils

from daemons import ServerError, find_program
from signing import ANY, count_additional, last_record, sized, skip_name

SIG = 24
RSA_HASHES = {5: hashes.SHA1(), 7: hashes.SHA1(), 8: hashes.SHA256(), 10: hashes.SHA512()}
CURVES = {13: (ec.SECP256R1(), hashes.SHA256()), 14: (ec.SECP384R1(), hashes.SHA384())}
EDWARDS = {15: ed25519.Ed25519PrivateKey, 16: ed448.Ed448PrivateKey}
FIXED = struct.Struct("!HBBIIIH")  # a SIG's fields before the signer's name


def number(data: bytes) -> int:
    return int.from_bytes(data, "big")


def rsa_public(rdata: bytes) -> rsa.RSAPublicKey:
    """From the data of a KEY record (RFC 3110 2)."""
    size, rest = (rdata[4], rdata[5:]) if rdata[4] else (number(rdata[5:7]), rdata[7:])
    return rsa.RSAPublicNumbers(number(rest[:size]), number(rest[size:])).public_key()


@functools.cache  # Making one checks its primes, which is slow.
def rsa_private(rdata: bytes, *numbers: int) -> rsa.RSAPrivateKey:
    return rsa.RSAPrivateNumbers(*numbers, rsa_public(rdata).public_numbers()).private_key()


class Pair:
    def __init__(self, private: Path) -> None:
        self.record = private.with_suffix(".key").read_text().splitlines()[-1]
        owner, data = self.record.split(" IN KEY ")
        flags, protocol, algorithm, *key = data.split()
        self.name = dns.name.from_text(owner)
        self.algorithm = int(algorithm)
        self.rdata = (struct.pack("!HBB", int(flags), int(protocol), self.algorithm)
                      + base64.b64decode("".join(key)))
        total = sum(self.rdata[::2]) * 256 + sum(self.rdata[1::2])
        self.tag = (total + (total >> 16)) & 0xFFFF
        self.fields = dict(line.split(": ") for line in private.read_text().splitlines())

    @classmethod
    def generate(cls, stem: Path, name: str, algorithm: str) -> "Pair":
        """Makes STEM.key and STEM.private."""
        made = subprocess.run([find_program("dnssec-keygen"), "-q", "-T", "KEY", "-n", "HOST",
                               "-a", algorithm, name], cwd=stem.parent, capture_output=True,
                              text=True)
        if made.returncode != 0:
            raise ServerError(f"dnssec-keygen failed: {made.stderr}")
        for suffix in (".key", ".private"):
            stem.with_name(made.stdout.strip() + suffix).rename(stem.with_suffix(suffix))
        return cls(stem.with_suffix(".private"))

    def field(self, name: str) -> bytes:
        return base64.b64decode(self.fields[name])

    def rsa_private(self) -> rsa.RSAPrivateKey:
        names = ("Prime1", "Prime2", "PrivateExponent", "Exponent1", "Exponent2", "Coefficient")
        return rsa_private(self.rdata, *(number(self.field(name)) for name in names))

    def sign(self, data: bytes) -> bytes:
        if self.algorithm in RSA_HASHES:
            return self.rsa_private().sign(data, padding.PKCS1v15(), RSA_HASHES[self.algorithm])
        secret = self.field("PrivateKey")
        if self.algorithm in EDWARDS:
            return EDWARDS[self.algorithm].from_private_bytes(secret).sign(data)
        curve, digest = CURVES[self.algorithm]
        der = ec.derive_private_key(number(secret), curve).sign(data, ec.ECDSA(digest))
        return b"".join(half.to_bytes(curve.key_size // 8, "big")
                        for half in utils.decode_dss_signature(der))

    def verify(self, signature: bytes, data: bytes) -> None:
        """Raises InvalidSignature."""
        if self.algorithm in RSA_HASHES:
            rsa_public(self.rdata).verify(signature, data, padding.PKCS1v15(),
                                          RSA_HASHES[self.algorithm])
        elif self.algorithm in EDWARDS:
            private = EDWARDS[self.algorithm].from_private_bytes(self.field("PrivateKey"))
            private.public_key().verify(signature, data)
        else:
            curve, digest = CURVES[self.algorithm]
            half = curve.key_size // 8
            der = utils.encode_dss_signature(number(signature[:half]), number(signature[half:]))
            point = ec.EllipticCurvePublicKey.from_encoded_point(curve, b"\4" + self.rdata[4:])
            point.verify(der, data, ec.ECDSA(digest))


def pairs_in(folder: Path) -> Iterator[Pair]:
    return (Pair(path) for path in folder.glob("*.private"))


@dataclass
class Sig0:
    """The signature of a request."""

    signer: dns.name.Name
    head: bytes  # the record's data up to the signature
    signature: bytes
    message: bytes  # as it was before signing

    @classmethod
    def of(cls, wire: bytes) -> "Sig0 | None":
        start = last_record(wire)
        if start is None or not wire.startswith(struct.pack("!BHHI", 0, SIG, ANY, 0), start):
            return None
        rdata = wire[start + 11:]
        end = skip_name(rdata, FIXED.size)
        return cls(dns.name.from_wire(rdata, FIXED.size)[0], rdata[:end], rdata[end:],
                   count_additional(wire[:start], -1))

    def is_by(self, pair: Pair) -> bool:
        covered, algorithm, labels, ttl, expiration, inception, tag = FIXED.unpack_from(self.head)
        if (self.signer, algorithm, tag) != (pair.name, pair.algorithm, pair.tag):
            return False
        try:
            pair.verify(self.signature, self.head + self.message)
        except InvalidSignature:
            return False
        return not (covered or labels or ttl) and inception <= time.time() <= expiration


class Sig0Signer:
    """Signs the replies to one request, in order."""

    def __init__(self, request: bytes, pair: Pair) -> None:
        self.pair = pair
        self.request = request
        self.previous = b""

    def skip(self, wire: bytes) -> bytes:
        self.request, self.previous = b"", wire
        return wire

    def sign(self, wire: bytes, time_signed: int | None = None) -> bytes:
        now = time_signed or int(time.time())
        head = (FIXED.pack(0, self.pair.algorithm, 0, 0, now + 300, now - 300, self.pair.tag)
                + self.pair.name.to_digestable())
        signature = self.pair.sign(head + self.request + wire + self.previous)
        return self.skip(count_additional(wire, 1) + struct.pack("!BHHI", 0, SIG, ANY, 0)
                         + sized(head + signature))
