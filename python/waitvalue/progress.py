"""How long work may take where it runs, and who hears how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

Listener = Callable[[str, float], None]  # what is being done, and the share of it that is done


@dataclass
class _Host:
    """One for the process: the formula engine calls back on threads of its own."""

    is_spreadsheet: bool = False
    listener: Listener | None = None


_host = _Host()


def run_in_spreadsheet() -> None:
    """For the rest of this process, a call blocks a window that somebody is looking at."""
    _host.is_spreadsheet = True


def is_in_spreadsheet() -> bool:
    return _host.is_spreadsheet


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    before, _host.listener = _host.listener, listener
    try:
        yield
    finally:
        _host.listener = before


def report(doing: str, done: float) -> None:
    if _host.listener:
        _host.listener(doing, done)
