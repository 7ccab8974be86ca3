"""The server's side of GSS-TSIG (RFC 3645).

Kerberos takes one round trip. SPNEGO (RFC 4178) is framed by hand so that it takes two, by asking
for a MIC over the client's list of mechanisms. MIT's client obliges only if the server sends
its own.
"""

import functools
from pathlib import Path

import gssapi

from pairs import number
from signing import Signer, Tsig

SERVICE = "DNS/responder.test"
KERBEROS = bytes.fromhex("06092a864886f712010202")
ACCEPT_INCOMPLETE, REQUEST_MIC = 1, 3
MECH_TYPES, TOKEN, MIC = 0xA0, 0xA2, 0xA3


def der(tag: int, content: bytes) -> bytes:
    size = len(content)
    return bytes([tag, size] if size < 128 else [tag, 0x82, *divmod(size, 256)]) + content


def elements(data: bytes) -> dict[int, bytes]:
    """The contents of DER elements in a row, by tag."""
    found = {}
    while data:
        start = 2 + (data[1] - 128 if data[1] > 128 else 0)
        end = start + (number(data[2:start]) or data[1])
        found[data[0]], data = data[start:end], data[end:]
    return found


def descend(data: bytes, *tags: int) -> bytes:
    for tag in tags:
        data = elements(data)[tag]
    return data


def response(state: int, token: bytes = b"", mic_field: bytes = b"") -> bytes:
    """A NegTokenResp. The one with the mechanism's token is the first, so names the mechanism."""
    fields = der(0xA0, der(0x0A, bytes([state])))
    if token:
        fields += der(0xA1, KERBEROS) + der(TOKEN, der(4, token)) + mic_field
    return der(0xA1, der(0x30, fields))


class Acceptor:
    def __init__(self, keytab: Path, mic_tag: int) -> None:
        self.mic_tag = mic_tag
        credentials = gssapi.Credentials(usage="accept", store={"keytab": str(keytab)})
        self.context = gssapi.SecurityContext(creds=credentials, usage="accept")
        self.mechanisms = b""
        self.complete = False

    def step(self, token: bytes) -> bytes:
        """With nothing left to say, it returns the client's own token (4.1.3)."""
        if self.mechanisms:
            self.context.verify_signature(self.mechanisms, descend(token, 0xA1, 0x30, MIC, 4))
            self.complete = True
            return token
        if descend(token, 0x60).startswith(KERBEROS):
            self.complete = True
            return self.context.step(token)
        fields = descend(token, 0x60, 0xA0, 0x30)
        self.mechanisms = descend(fields, MECH_TYPES)
        answer = self.context.step(descend(fields, TOKEN, 4))
        mic = self.context.get_signature(self.mechanisms)
        return response(REQUEST_MIC, answer, der(self.mic_tag, der(4, mic)))


@functools.cache
def mic_tag_understood(keytab: Path) -> int:
    """MIT krb5 1.21 overlooks the server's MIC unless it has the wrong tag, [4]."""
    client = gssapi.SecurityContext(name=gssapi.Name(SERVICE, gssapi.NameType.kerberos_principal),
                                    mech=gssapi.OID.from_int_seq("1.3.6.1.5.5.2"))
    return MIC if client.step(Acceptor(keytab, MIC).step(client.step())) else MIC + 1


class GssSigner(Signer):
    def __init__(self, request: Tsig, acceptor: Acceptor) -> None:
        super().__init__(request, b"")
        self.context = acceptor.context

    def accepts(self, message: bytes) -> bool:
        try:
            self.context.verify_signature(message + self.request.variables(), self.request.mac)
        except gssapi.exceptions.GSSError:
            return False
        return True

    def compute(self, data: bytes) -> bytes:
        return self.context.get_signature(data)
