"""Outputs that another program has open, or has left its journal beside."""

import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

import graphkit as gk
from graphkit.writers.checkpoint import Checkpoint
from graphkit.writers.folder import FileInUseWarning, write_files
from tests.windows import files_in, hold_open


@pytest.mark.parametrize("held", ["first", "last", "stale", "last stale"])
def test_old_and_new_files_are_never_mixed(tmp_path, monkeypatch, held):
    old = dict.fromkeys(["first", "last", "stale", "last stale"], b"old")
    new = dict.fromkeys(["first", "added", "last"], b"new")
    write_files(tmp_path, old)
    hold_open(monkeypatch, tmp_path / held)
    for spare in ("new-1", "new-2"):
        with pytest.warns(FileInUseWarning, match=f"{held} cannot be replaced.* in .*{spare}"):
            written = write_files(tmp_path, new, stale=["stale", "last stale"])
        assert written == [tmp_path / spare / name for name in new]
        assert (files_in(tmp_path), files_in(tmp_path / spare)) == (old, new)


def test_a_file_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    refusals, move = [PermissionError()], os.replace

    def scanned(source, target):
        if refusals:
            raise refusals.pop()
        move(source, target)

    monkeypatch.setattr(os, "replace", scanned)
    assert write_files(tmp_path, {"a": b"new"}) == [tmp_path / "a"]
    assert (files_in(tmp_path), refusals) == ({"a": b"new"}, [])


def test_a_result_is_kept_whole_with_its_bound(make_result, saved, tmp_path, monkeypatch):
    folder = shutil.copytree(saved, tmp_path / "out")
    result = replace(make_result(), bound=60_000.0)
    Checkpoint(folder).save(result)
    hold_open(monkeypatch, folder / "cable-schedule.csv")
    with pytest.warns(FileInUseWarning):
        written = result.save(folder)
    assert files_in(folder) == files_in(saved)
    assert sorted(written) == sorted(folder / "new-1" / name for name in files_in(saved))
    assert gk.load_result(folder / "new-1").bound == 60_000


def test_a_checkpoint_in_use_goes_on_under_another_name(make_result, tmp_path, monkeypatch):
    checkpoint, result = Checkpoint(tmp_path), make_result()
    checkpoint.save(result)
    hold_open(monkeypatch, checkpoint.path)
    for value in (2.0, 1.0):
        checkpoint.save(replace(result, value=value))
    assert gk.load_result(checkpoint.path).value == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["best-so-far.json", "result.json"]


def test_a_journal_left_by_a_gis_does_not_override_a_new_export(make_result, saved, tmp_path):
    edited, folder = shutil.copytree(saved, tmp_path / "edited"), tmp_path / "out"
    with closing(sqlite3.connect(edited / "layout.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("UPDATE nodes SET id = 'earlier'")
        shutil.copytree(edited, folder)  # as a crash would leave it
    assert (folder / "layout.gpkg-wal").stat().st_size
    (folder / "layout.gpkg-journal").write_bytes(b"")
    make_result(("A", "B", "C", "OSS")).save(folder)
    assert files_in(folder).keys() == files_in(saved).keys()
    with closing(sqlite3.connect(folder / "layout.gpkg")) as database:
        assert {name for (name,) in database.execute("SELECT id FROM nodes")} == {*"ABC", "OSS"}
