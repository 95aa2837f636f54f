import errno
import math
import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import msgspec
import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from sqlalchemy import create_engine

from planner_app.errors import InputError
from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.areas.departures import DepartureCurve
from planner_app.project.background import Background
from planner_app.project.project import Project, Solved
from planner_app.project.roads import RoadClass
from planner_app.project.scenarios import BASE, Scenario
from planner_app.store import migrations, records, schema
from planner_app.store.heading import read_heading
from planner_app.store.project_file import FORMAT, load, save
from solver import Flows, Link, Node, Plan, Problem, Profile, Task
from tests.planner_app.store import samples
from tests.support import EXPECTED, case

HERE = Path(__file__).parent
ROOT = HERE.parents[2]


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "valley ü #1?.clearway"
    save(path, *samples.format_2())
    return path


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_real_file_of_each_format_opens_whole_and_untouched(number):
    file = HERE / f"format-{number}.clearway"
    before = file.read_bytes()
    assert int.from_bytes(before[60:64]) == number
    assert load(file) == getattr(samples, f"format_{number}")()
    assert file.read_bytes() == before


def test_migrating_gives_the_tables_of_a_new_file(tmp_path):
    copy = tmp_path / "old.clearway"
    copy.write_bytes((HERE / "format-1.clearway").read_bytes())
    engine = create_engine(f"sqlite:///{copy}")
    with engine.connect() as connection:
        migrations.upgrade(connection, 1)
        context = MigrationContext.configure(connection, opts={"compare_type": False})
        assert compare_metadata(context, schema.metadata) == []
    engine.dispose()


def test_a_current_file_opens_without_alembic():
    script = (
        "import pathlib, sys; from planner_app.store.project_file import load;"
        "load(pathlib.Path(sys.argv[1])); sys.exit('alembic' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, HERE / f"format-{FORMAT}.clearway"], check=True, cwd=ROOT)


def test_every_field_has_a_column_and_every_column_a_meaning():
    tables = schema.metadata.tables
    kinds = {
        Problem: "problems", Node: "nodes", Link: "links", RoadClass: "road_classes", Zone: "zones",
        Hazard: "hazards", DepartureCurve: "departure_curves", Background: "background",
        Scenario: "scenarios", Plan: "plans",
    }  # fmt: skip
    for kind, table in kinds.items():
        fields = {field.encode_name for field in msgspec.structs.fields(kind)}
        assert fields - {"nodes", "links", "flows"} <= set(tables[table].columns.keys())
    assert set(Project.__struct_fields__) - {"base"} <= {*tables, *tables["people"].columns.keys()}
    assert all(column.doc for table in tables.values() for column in table.columns)


def test_the_heading_alone(path):
    assert read_heading(path) == {"name": "One street", "description": "A test"}


def test_every_case_comes_back(path):
    for name in EXPECTED:
        save(path, Project(base=case(name)), {})
        assert load(path) == (Project(base=case(name)), {})


numbers = st.floats(allow_nan=False)
texts = st.sampled_from(
    ["", "1", "007", "1e3", "any", "NaN", "[]", "{", "'; DROP TABLE nodes", "a\0b", "日本"]
)
points = st.lists(st.tuples(numbers, numbers), max_size=3).map(tuple)
varying = numbers | st.builds(Profile, points, st.booleans())
amounts = numbers | st.dictionaries(texts, numbers, max_size=2)
nodes = st.builds(Node, texts, st.none() | numbers, numbers, amounts, inflow=varying, name=texts)
links = st.builds(Link, texts, texts, texts, varying, varying, cost_curve=points, bends=points)
problems = st.builds(
    Problem,
    st.lists(nodes, max_size=4).map(tuple),
    st.lists(links, max_size=4).map(tuple),
    st.builds(Task, st.just("deadline"), horizon=st.none() | numbers, origin=texts),
    texts,
)


@settings(max_examples=40)
@given(problems, problems)
def test_unfinished_and_invalid_work_comes_back(tmp_path, base, older):
    plans = {BASE: Solved(replace(older, nodes=(*base.nodes[::-1], *older.nodes)), Plan("infeasible"))}
    save(tmp_path / "a.clearway", Project(base=base), plans)
    assert load(tmp_path / "a.clearway") == (Project(base=base), plans)


def test_not_a_number_is_not_mistaken_for_missing(path):
    save(path, Project(base=Problem(nodes=(Node("a", math.nan, supply=math.nan),))), {})
    (node,) = load(path)[0].base.nodes
    assert math.isnan(node.x) and math.isnan(node.supply) and node.y is None


def test_flows_span_rows_and_plans_share_the_network(path, monkeypatch):
    monkeypatch.setattr(records, "_INTERVALS_PER_ROW", 400)
    problem, values = case("closures-1"), np.random.default_rng(1).random((4, 1001))
    flows = Flows(tuple(problem.link_index), np.arange(1001) % 5, *values, np.zeros(1001, np.int64))
    plans = {BASE: Solved(problem, Plan("optimal", flows=flows))}
    save(path, Project(base=problem), {**plans, "a deleted scenario": plans[BASE]})
    assert load(path)[1] == plans
    with closing(sqlite3.connect(path)) as database:
        assert database.execute('SELECT id, "from" FROM links').fetchall() == [
            (link.id, link.tail) for link in problem.links
        ]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("id,x,y\n"), "not a Clearway project"),
        (lambda path: path.write_bytes(path.read_bytes()[:50]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "another program's database"),
        (lambda path: run_sql(path, f"PRAGMA user_version = {FORMAT + 1}"), "newer Clearway"),
        (lambda path: run_sql(path, "DROP TABLE zones"), "damaged"),
        (lambda path: run_sql(path, "DELETE FROM nodes WHERE row = 1"), "damaged"),
        (lambda path: run_sql(path, "DELETE FROM plans"), "missing row of plans"),
        (lambda path: run_sql(path, "UPDATE links SET capacity = 'lots'"), "damaged"),
        (lambda path: run_sql(path, "UPDATE flows SET rate = x'00'"), "damaged"),
        (lambda path: run_sql(path, "UPDATE plans SET link_ids = '[]'"), "damaged"),
    ],
)
def test_a_bad_file_is_explained_and_left_alone(path, spoil, words):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=words) as caught:
        load(path)
    assert path.name in str(caught.value)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_random_damage_never_gives_anything_but_a_message(path):
    image, chance, refused = path.read_bytes(), random.Random(3), 0
    used = [place for place, byte in enumerate(image) if byte]
    for _ in range(60):
        damaged = bytearray(image)
        damaged[chance.choice(used)] = chance.randrange(256)
        path.write_bytes(damaged)
        try:
            load(path)
        except InputError:
            refused += 1
    assert refused > 20


def test_a_missing_file_is_not_created(tmp_path):
    with pytest.raises(FileNotFoundError):
        load(tmp_path / "gone.clearway")
    assert list(tmp_path.iterdir()) == []


def test_a_stale_write_ahead_log_does_not_bring_back_old_data(path):
    log = path.with_name(f"{path.name}-wal")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE problems SET name = 'old'")
        stale = log.read_bytes()
    assert load(path)[0].base.name == "old"
    save(path, *samples.format_2())
    log.write_bytes(stale)
    assert load(path) == samples.format_2()


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_failed_save_says_so_and_leaves_the_last_good_file(path, monkeypatch, code):
    def fail(descriptor):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=os.strerror(code)) as caught:
        save(path, Project(), {})
    assert caught.value.filename == str(path)
    assert load(path) == samples.format_2()
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("locked", ["file", "folder"])
def test_what_is_read_only_is_respected(path, locked):
    target = path if locked == "file" else path.parent
    target.chmod(0o555)
    try:
        if os.access(target, os.W_OK):
            pytest.skip("this user may write anywhere")
        with pytest.raises(PermissionError):
            save(path, Project(), {})
        assert load(path) == samples.format_2()
    finally:
        target.chmod(0o755)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_fifty_kills_during_saving_leave_fifty_whole_files(tmp_path):
    command = [sys.executable, "-m", "tests.planner_app.store.kill_while_saving", tmp_path]
    outcomes = subprocess.run(command, check=True, capture_output=True, text=True, cwd=ROOT).stdout.split()
    assert len(outcomes) == 50
    assert set(outcomes) == {"old", "new"}
