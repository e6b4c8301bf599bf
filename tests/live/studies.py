"""A live study in a folder, collected from a fake service."""

import json
import os
import signal
import subprocess
import sys
from datetime import datetime, timedelta

from hazardrank.live import handover as live_tasks
from hazardrank.live.service import now
from hazardrank.study.context import Context
from hazardrank.study.loading import load_study
from hazardrank.tasks import collect
from tests.live.fake_x import FakeX

QUICK = {"retries": 2, "first_wait_seconds": 0, "follows": False}
_NOW = now().replace(microsecond=0)
_COLLECT = """
import sys
from pathlib import Path
from hazardrank.study.loading import load_study
from hazardrank.study.context import Context
from hazardrank.pipeline.runner import run_stage
run_stage("collect", Context(load_study(Path(sys.argv[1])), Path(sys.argv[2])))
"""


def ago(days=0, **more):
    return _NOW - timedelta(days, **more)


def fill(fake, user, posts, newest=1.0, oldest=50.0):
    """Add evenly spaced posts between two ages in days, and return them oldest first."""
    step = (oldest - newest) / max(posts - 1, 1)
    times = [ago(oldest - step * i).replace(microsecond=0) for i in range(posts)]
    return [fake.post(user, time, f"post {i}") for i, time in enumerate(times)]


def toml(tables):
    def spelled(value):
        return value.isoformat() if hasattr(value, "isoformat") else json.dumps(value)

    return "".join(
        f"[{name}]\n" + "".join(f"{k} = {spelled(v)}\n" for k, v in table.items() if v is not None)
        for name, table in tables.items()
    )


class LiveStudy:
    def __init__(self, folder, fake, db=None):
        self.folder, self.fake, self.db = folder, fake, db
        self.path, self.workdir = folder / "study.toml", folder / "work"
        self.workdir.mkdir(parents=True, exist_ok=True)
        source = (
            {"source": "x", "budget": 1000} if isinstance(fake, FakeX) else {"source": "bluesky"}
        )
        self.live = source | QUICK | {"api_url": fake.url}
        self.tables = {"study": {}, "inputs": {"accounts": "accounts.csv"}, "live": self.live}
        self.announced, self.logged, self.warnings, self.secrets = [], [], [], {}

    def roster(self, *rows):
        """Each row is a handle, or "handles,ids"."""
        lines = [row if "," in row else f"{row}," for row in rows]
        (self.folder / "accounts.csv").write_text("\n".join(["handle,twitter_id", *lines, ""]))

    def period(self, start=None, end=None):
        self.tables["study"] = {"start": start and start.date(), "end": end and end.date()}

    def context(self, forced=False, **live):
        self.live |= live
        self.path.write_text(toml(self.tables))
        return Context(
            load_study(self.path),
            self.workdir,
            forced=forced,
            announce=self.announced.append,
            log=self.logged.append,
            secret=self.secrets.get,
        )

    def collect(self, **settings):
        """Run the collect stage. The settings stay for later runs."""
        context = self.context(**settings)
        live_tasks.fetch(self.db, context)
        with self.db.transaction():
            collect.run(self.db, context)
            self.db.check("collect")
        self.warnings = context.warnings
        return context

    def collect_until_killed(self, where, after, paid=False):
        """Collect into the folder's own warehouse in a process that gets SIGKILL at a request.

        With `paid` the service has answered and billed that request; otherwise it never saw it.
        """
        self.context()

        def kill(request):
            if paid:
                self.fake.answer(request)
            os.kill(process.pid, signal.SIGKILL)
            raise ConnectionAbortedError

        self.fake.fail(where, kill, after=after)
        with subprocess.Popen([sys.executable, "-c", _COLLECT, self.path, self.workdir]) as process:
            assert process.wait() == -signal.SIGKILL

    def rows(self, sql):
        return self.db.connection.execute(sql).fetchall()

    def post_ids(self):
        return sorted(post_id for (post_id,) in self.rows("SELECT post_id FROM raw_posts"))

    def covered(self, account):
        return self.rows(
            f"SELECT since, until FROM raw_coverage WHERE account = '{account}' ORDER BY 1"
        )

    def warning(self, words):
        [message] = [message for message in self.warnings if words in message]
        return message

    def spent(self):
        return float(self.rows("SELECT coalesce(sum(dollars), 0) FROM live_charges")[0][0])


def time_of(post):
    return datetime.fromisoformat(post["created_at"][:19])


def ids(posts):
    return sorted(post.get("id") or post["uri"] for post in posts)
