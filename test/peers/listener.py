"""The sockets of the scripted servers: whole messages over UDP, TCP and TLS, on 127.0.0.1."""

import contextlib
import socket
import socketserver
import struct
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from daemons import Daemon
from tls_front import accept_tls


class HangUp(Exception):
    """Raised by a handler to close the connection."""


@dataclass
class Client:
    tcp: bool
    write: Callable[[bytes], object]
    port: int  # the client's own, which tells its connections apart
    stream: socket.socket | None = None
    held: list[bytes] = field(default_factory=list)  # replies that wait for a later one

    def send(self, wire: bytes) -> None:
        self.write(struct.pack("!H", len(wire)) + wire if self.tcp else wire)


def read_frame(stream: socket.socket) -> bytes:
    """Raises HangUp at the end of the stream."""
    def exactly(size: int) -> bytes:
        data = b""
        while len(data) < size:
            if not (part := stream.recv(size - len(data))):
                raise HangUp
            data += part
        return data
    return exactly(struct.unpack("!H", exactly(2))[0])


class UdpServer(socketserver.ThreadingUDPServer):
    daemon_threads = True
    max_packet_size = 65535


class TcpServer(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = True
    request_queue_size = 64


class Listener(Daemon):
    """A server in this process. Subclasses give `handle`, which runs in a thread of its own."""

    def __init__(self, parent: Path) -> None:
        super().__init__(parent)
        self.servers: list[socketserver.BaseServer] = []
        self.lock = threading.Lock()

    def handle(self, wire: bytes, client: Client) -> None:
        raise NotImplementedError

    def record(self, line: str) -> None:
        with self.lock, self.log.open("a") as log:
            log.write(line + "\n")

    def serve_datagram(self, request: tuple[bytes, socket.socket], source: tuple[str, int],
                       _server: object) -> None:
        wire, udp = request
        with contextlib.suppress(HangUp, OSError):
            self.handle(wire, Client(False, lambda data: udp.sendto(data, source), source[1]))

    def serve_stream(self, stream: socket.socket, source: tuple[str, int], _server: object) -> None:
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client = Client(True, stream.sendall, source[1], stream)
        with contextlib.suppress(HangUp, OSError):
            while True:
                self.handle(read_frame(stream), client)

    def serve_tls(self, stream: socket.socket, source: tuple[str, int], server: object) -> None:
        with contextlib.suppress(OSError):
            secure, handshake = accept_tls(stream, self.pki)
            self.record(f"{handshake} port={source[1]} ")
            with secure:
                self.serve_stream(secure, source, server)

    def configure(self) -> list[str]:
        return []

    def launch(self) -> None:
        self.servers = [UdpServer(("127.0.0.1", self.port), self.serve_datagram),
                        TcpServer(("127.0.0.1", self.port), self.serve_stream),
                        TcpServer(("127.0.0.1", self.tls_port), self.serve_tls),
                        UdpServer(("127.0.0.1", self.tls_port), self.serve_datagram)]
        for server in self.servers:
            threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()

    def is_ready(self) -> bool:
        return True

    def stop(self) -> None:
        for server in self.servers:
            threading.Thread(target=server.shutdown, daemon=True).start()
