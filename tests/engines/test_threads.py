import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from references import deferral_arguments
from waitvalue.engines.threads import for_each
from waitvalue.udfs import LSMC_ROV
from waitvalue.udfs.declaration import forget_results
from waitvalue.valuation.simulation import forget_paths


def afresh(name):
    forget_results()
    forget_paths()
    return [LSMC_ROV(**deferral_arguments(name), output=key) for key in ("enpv", "by_max_wait")]


def test_neither_threads_nor_other_callers_change_a_result(monkeypatch):
    names = ["HP_PV", "correlated prices", "PV", "HP_PV"]
    monkeypatch.setenv("WAITVALUE_THREADS", "1")
    alone = list(map(afresh, names))
    monkeypatch.setenv("WAITVALUE_THREADS", "3")
    with ThreadPoolExecutor(len(names)) as callers:
        assert list(callers.map(afresh, names, timeout=200)) == alone


def test_a_caller_finishes_while_another_holds_every_helper(monkeypatch):
    monkeypatch.setenv("WAITVALUE_THREADS", "8")
    all_busy, release, done = threading.Barrier(9), threading.Event(), []
    with ThreadPoolExecutor(2) as callers:
        callers.submit(for_each, lambda _: (all_busy.wait(60), release.wait(60)), 8, 1e9)
        try:
            all_busy.wait(60)
            callers.submit(for_each, done.append, 5, 1e9).result(30)
        finally:
            release.set()
    assert done == [0, 1, 2, 3, 4]


def test_a_failing_task_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("WAITVALUE_THREADS", "2")
    with pytest.raises(ZeroDivisionError):
        for_each(lambda number: 1 / (number - 3), 8, 1e9)
