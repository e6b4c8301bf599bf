"""Wait for another process."""

import time

import requests


def eventually(find, seconds=240):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    return found


def ask(url, body=None, method="POST", **options):
    """Call Prefect's API. Like its own client, try again while its database is busy."""

    def answered():
        reply = requests.request(method, url, json=body, timeout=60, **options)
        return [] if reply.status_code == 503 else [reply]

    [reply] = eventually(answered)
    reply.raise_for_status()
    return reply
