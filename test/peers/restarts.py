"""Lets a test restart a server: it sends the name as a line to a Unix socket, and reads "ready"."""

import contextlib
import socketserver
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from daemons import Daemon


def crash_and_restart(daemon: Daemon) -> None:
    """Kills it outright, since BIND saves its negotiated keys on an orderly exit."""
    assert daemon.process and isinstance(daemon.process.args, list)
    daemon.process.kill()
    daemon.process.wait()
    daemon.process = daemon.spawn(*daemon.process.args)
    daemon.wait_until_ready()


@contextlib.contextmanager
def serving_restarts(path: Path, daemons: Sequence[Daemon]) -> Iterator[None]:
    by_name = {daemon.name.upper(): daemon for daemon in daemons}

    class Handler(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            crash_and_restart(by_name[self.rfile.readline().decode().strip()])
            self.wfile.write(b"ready\n")

    with socketserver.UnixStreamServer(str(path), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield
        finally:
            server.shutdown()
