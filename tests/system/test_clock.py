"""Compilation counts against no limit."""

import threading

import pytest

from gpuqp.system.clock import SOLVER, clock, compilation


@pytest.mark.host
def test_the_clock_stands_still_while_another_thread_compiles():
    has_begun, may_end = threading.Event(), threading.Event()

    def compile_slowly():
        with compilation.of(SOLVER):
            has_begun.set()
            may_end.wait()

    worker = threading.Thread(target=compile_slowly)
    worker.start()
    has_begun.wait()
    readings = clock(), clock()
    may_end.set()
    worker.join()
    assert readings[0] == readings[1] < clock()
