"""What each stage declares, against what a run of it really touches."""

import importlib
import re
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from hazardrank.base import code
from hazardrank.base.layout import source
from hazardrank.base.settings import Section
from hazardrank.pipeline import graph
from hazardrank.pipeline.graph import NAMES, STAGES
from hazardrank.pipeline.runner import opened
from hazardrank.readers.files import companions
from hazardrank.study.files import input_files
from hazardrank.study.sections import Study
from hazardrank.warehouse import queries
from tests.studies import VARIED_STUDIES

pytestmark = pytest.mark.slow

PACKAGE = source("__init__.py").parent
_opened_files = []
sys.addaudithook(lambda event, given: event == "open" and _opened_files and note_file(given[0]))


def note_file(path):
    if isinstance(path, str | Path):
        _opened_files[0].add(Path(path).absolute())


class Recording:
    """A DuckDB connection that notes its statements."""

    def __init__(self, connection, statements):
        self._connection, self._statements = connection, statements

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            if name in ("execute", "sql", "table"):
                self._statements.append(re.sub(r"--.*", "", arguments[0]))
            return getattr(self._connection, name)(*arguments, **keywords)

        return call


def keys_in(study, section):
    """How the study file spells the fields of one of the study's tables."""
    if isinstance(section, Study):
        return {"windows": "windows"}
    table = next((name for name, value in vars(study).items() if value is section), None)
    return {key: f"{table}.{key}" for key in type(section).model_fields} if table else {}


@contextmanager
def watching(seen, study, db):
    def attribute(section, name):
        if not name.startswith("_") and (key := keys_in(study, section).get(name)):
            seen.settings.add(key)
        return object.__getattribute__(section, name)

    def query(name):
        seen.code.add(f"sql/{name}.sql")
        return text(name)

    def called(frame, event, argument):
        if event == "call" and frame.f_code.co_name != "<module>":
            seen.called.add(frame.f_code.co_filename)

    text = queries.text
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Section, "__getattribute__", attribute)
        patch.setattr(queries, "text", query)
        patch.setattr(db, "connection", Recording(db.connection, seen.statements))
        _opened_files.append(seen.files)
        sys.settrace(called)
        try:
            yield
        finally:
            sys.settrace(None)
            _opened_files.clear()


@pytest.fixture(scope="module")
def touched(tmp_path_factory):
    """By stage, what it touched in studies that between them use every setting's branch."""
    found = {
        name: SimpleNamespace(
            statements=[], settings=set(), code=set(), called=set(), files=set(), hashed=set()
        )
        for name in NAMES
    }
    for make in VARIED_STUDIES:
        study = make(tmp_path_factory.mktemp("declared"))
        context = study.context()
        with opened(context) as db:
            for name, seen in found.items():
                stage = importlib.import_module(f"hazardrank.tasks.{name}")
                with watching(seen, context.study, db):
                    stage.run(db, context)
                seen.tables = {name for (name,) in db.connection.execute("SHOW TABLES").fetchall()}
        for file in input_files(context.study):
            found["collect"].hashed |= {file.path, *companions(file.path)}
        found["report"].hashed.add(study.root / "truth.csv")
        found["topics"].hashed.add(study.root / "stop.txt")
        for seen in found.values():
            outside = {path for path in seen.files if path.is_relative_to(study.root)}
            seen.hashed |= {path for path in outside if path.is_relative_to(context.workdir)}
            seen.inputs = getattr(seen, "inputs", set()) | outside
    return found


def tables_in(seen):
    sql = " ".join(seen.statements).replace("account_of(", "raw_aliases (")
    changed = re.findall(r"(?:INSERT INTO|DELETE FROM|UPDATE|CREATE TABLE(?= out_))\s+(\w+)", sql)
    return set(re.findall(r"\w+", sql)) & seen.tables, set(changed)


@pytest.mark.parametrize("name", NAMES)
def test_a_stage_touches_exactly_the_tables_that_it_declares(touched, name):
    stage, (named, written) = STAGES[name], tables_in(touched[name])
    assert written == set(stage.writes)
    assert named - written <= {*graph.tables_read(name), *stage.reads}
    assert {read for read in stage.reads if "*" not in read} <= named


@pytest.mark.parametrize("name", NAMES)
def test_a_stage_reads_only_the_settings_that_it_declares(touched, name):
    declared = {*STAGES[name].settings, "compute"}  # [compute] changes no result.
    used = touched[name].settings
    assert {key for key in used if not {key, key.partition(".")[0]} & declared} == set()
    assert {key.partition(".")[0] for key in declared} <= set(Study.model_fields)


@pytest.mark.parametrize("name", NAMES)
def test_all_code_that_a_stage_runs_is_in_its_fingerprint(touched, name):
    seen = touched[name]
    own = (path for path in (*map(Path, seen.called), *seen.files) if path.is_relative_to(PACKAGE))
    files = {path.relative_to(PACKAGE).as_posix() for path in own if path.is_file()}
    ran = {file for file in files | seen.code if "__pycache__" not in file}
    assert f"tasks/{name}.py" in ran
    # The graph reads every stage's declaration, for the order of the warnings.
    ran -= {f"tasks/{other}.py" for other in NAMES}
    assert ran - code.used_by(f"hazardrank.tasks.{name}").files == set()


@pytest.mark.parametrize("name", NAMES)
def test_every_file_that_a_stage_opens_is_in_its_fingerprint(touched, name):
    seen = touched[name]
    assert {path.resolve() for path in seen.inputs} <= {path.resolve() for path in seen.hashed}


def test_every_table_has_one_writer_and_the_declarations_are_the_modules_own(warehouse):
    written = [table for stage in STAGES.values() for table in stage.writes]
    tables = {name for (name,) in warehouse.connection.execute("SHOW TABLES").fetchall()}
    assert len(written) == len(set(written))
    assert {table.partition("_")[0] for table in tables - set(written)} == {"meta", "live"}
    for name, stage in STAGES.items():
        assert stage == importlib.import_module(f"hazardrank.tasks.{name}").STAGE


def test_the_compiled_loops_are_cached_under_all_the_code_in_them():
    from hazardrank.models.hazard import kernels

    assert "numerics/lanes.py" in code.used_by(kernels.__name__).files
    ending = code.checksum(kernels.__name__, libraries=False)[:8]
    kernels.prepare()
    cache = Path(kernels.add_second_moments.stats.cache_path)
    assert list(cache.glob(f"kernels.add_second_moments_{ending}-*.nbi"))
