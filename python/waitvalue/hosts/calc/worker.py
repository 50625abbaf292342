"""Answers one LibreOffice, on the pipe named by the one argument, until that closes."""

import contextlib
import os
import socket
import sys
from pathlib import Path

from waitvalue import progress

_SECONDS_TO_CONNECT = 30


def pipe_path(name: str) -> Path:
    """Where LibreOffice looks for a named pipe, which on Unix is a local socket file."""
    folder = "/tmp" if os.access("/tmp", os.W_OK) else "/var/tmp"
    return Path(folder, f"OSL_PIPE_{os.getuid()}_{name}")


def accept(path: Path) -> socket.socket:
    """Only this user may connect, and only once: afterwards the pipe has no name."""
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        try:
            path.chmod(0o600)
            listener.listen(1)
            listener.settimeout(_SECONDS_TO_CONNECT)
            return listener.accept()[0]
        finally:
            path.unlink()


def serve(connection: socket.socket) -> None:
    from waitvalue.hosts.calc import wire
    from waitvalue.hosts.calls import call_function

    with connection, connection.makefile("rb") as requests, contextlib.suppress(EOFError, OSError):
        while True:
            connection.sendall(wire.reply(call_function(*wire.read_request(requests))))


if __name__ == "__main__":
    os.chdir(sys.prefix)
    progress.run_in_spreadsheet()
    serve(accept(pipe_path(sys.argv[1])))
