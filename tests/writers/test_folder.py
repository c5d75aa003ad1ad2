import errno
import hashlib
import os
from dataclasses import replace

import pytest

import graphkit as gk
from graphkit.writers.checkpoint import Checkpoint
from graphkit.writers.folder import remove_drafts, write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_full_disk_leaves_every_earlier_file(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": b"old", "b": b"old", "c": b"old"})
    synced = []

    def fill_up(descriptor):
        synced.append(descriptor)
        if len(synced) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(gk.InputError, match=r"b: cannot be written \(No space"):
        write_files(tmp_path, {"a": b"new", "b": b"new"}, stale=["c"])
    assert contents(tmp_path) == {"a": b"old", "b": b"old", "c": b"old"}


def test_what_is_in_the_way_is_named(make_result, tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "report.html").mkdir()
    with pytest.raises(gk.InputError, match="a file is in the way"):
        make_result().save(tmp_path / "file" / "out")
    with pytest.raises(gk.InputError, match=r"report\.html: .*a folder has this name"):
        make_result().save(tmp_path)


def test_an_input_is_never_replaced(make_result, tmp_path):
    (tmp_path / "layout.gpkg").write_bytes(b"turbines")
    hashes = {"layout.gpkg": hashlib.sha256(b"turbines").hexdigest()}
    with pytest.raises(gk.InputError, match="the study reads this file"):
        replace(make_result(), input_hashes=hashes).save(tmp_path)
    assert contents(tmp_path) == {"layout.gpkg": b"turbines"}


def test_only_stale_outputs_are_removed(make_result, tmp_path):
    for name in ("layout.geojson", "best-so-far.json", "notes.txt", ".a.0123abcd.partial"):
        (tmp_path / name).write_text("earlier")
    (tmp_path / ".mine.partial").write_text("earlier")
    written = make_result(crs="local").save(tmp_path)
    remove_drafts(tmp_path)
    assert contents(tmp_path).keys() - {p.name for p in written} == {"notes.txt", ".mine.partial"}
    assert "layout.geojson" not in contents(tmp_path)


def test_a_checkpoint_never_replaces_a_finished_result(make_result, tmp_path):
    result = make_result()
    first = Checkpoint(tmp_path)
    first.save(result)
    assert gk.load_result(tmp_path).settings["unfinished"]
    assert not first.wants(result.value)
    assert Checkpoint(tmp_path).path.name == "result.json"

    result.save(tmp_path / "result.json")
    Checkpoint(tmp_path).save(replace(result, value=1.0))
    assert gk.load_result(tmp_path).value == result.value
    assert gk.load_result(tmp_path / "best-so-far.json").value == 1
