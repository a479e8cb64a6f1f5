"""A local worker process: pickled calls come in on standard input, shares done and outcomes go out."""

import os
import pickle
import queue
import sys
import threading

from satsked.support.garbage import collect_seldom
from satsked.support.parallel.job import run_pickled


def serve() -> None:
    collect_seldom()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a job prints must not get among the replies
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone, so nobody wants the job under way

    def reply(news: float | bytes) -> None:
        try:
            pickle.dump(news, replies)
            replies.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply(run_pickled(calls.get(), lambda share: reply(float(share))))
