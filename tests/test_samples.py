"""Sample data, from a folder or from a server of our own."""

import functools
import hashlib
import http.server
import os
import re
import sys
import threading
from pathlib import Path

import pytest

import thalweg as tw
from support import ROOT, data, run_python
from thalweg.samples import _catalog, _fetch

CONTENTS = {"lines/a.shp": b"points" * 50_000, "lines/a.shx": b"index"}
PUBLISHED = {"lines/a.shp": "gis/b.shp", "lines/a.shx": "gis/b.shx"}


def put(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content)


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """A sample of two files, with an empty data folder and an empty cache."""
    source = _catalog.Source("owner/name", "c0ffee", "Someone")
    sample = _catalog.Sample("A line", source, "lines/a.shp", PUBLISHED)
    monkeypatch.setitem(_catalog.SAMPLES, "toy", sample)
    for file, content in CONTENTS.items():
        monkeypatch.setitem(_fetch.checksums(), file, hashlib.sha256(content).hexdigest())
        put(f"site/owner/name/c0ffee/{PUBLISHED[file]}", content)
    monkeypatch.setenv("THALWEG_DATA", "data")
    monkeypatch.setenv("THALWEG_CACHE", "cache")
    return tmp_path / "cache/lines/a.shp"


@pytest.fixture
def requested(monkeypatch, tmp_path):
    """Serve the folder site/, and give the list of paths that are asked for."""
    paths = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_GET(self):
            paths.append(self.path)
            super().do_GET()

    handler = functools.partial(Handler, directory=tmp_path / "site")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        monkeypatch.setenv("THALWEG_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        yield paths
        server.shutdown()
        thread.join()


def test_a_sample_is_downloaded_once_and_quietly(toy, requested, capfd):
    assert tw.samples.fetch("toy") == toy == tw.samples.fetch("toy")
    assert {file: Path("cache", file).read_bytes() for file in CONTENTS} == CONTENTS
    assert requested == ["/owner/name/c0ffee/gis/b.shp", "/owner/name/c0ffee/gis/b.shx"]
    assert capfd.readouterr() == ("", "")


def test_a_damaged_download_is_replaced(toy, requested):
    tw.samples.fetch("toy").write_bytes(b"poi")
    assert tw.samples.fetch("toy").read_bytes() == CONTENTS["lines/a.shp"]
    assert len(requested) == 3


def test_the_data_folder_comes_first_and_needs_no_pooch(toy, monkeypatch):
    monkeypatch.setitem(sys.modules, "pooch", None)
    with pytest.raises(tw.MissingExtraError, match=r"thalweg\[samples\].* or save http"):
        tw.samples.fetch("toy")
    for folder in ("cache", "data"):
        for file, content in CONTENTS.items():
            put(Path(folder, file), content)
        assert tw.samples.fetch("toy") == Path.cwd() / folder / "lines/a.shp"


def test_only_what_the_data_folder_lacks_is_downloaded(toy, requested):
    put("data/lines/a.shp", CONTENTS["lines/a.shp"])
    assert tw.samples.fetch("toy").read_bytes() == CONTENTS["lines/a.shp"]
    assert requested == ["/owner/name/c0ffee/gis/b.shx"]
    assert [path.name for path in Path("data/lines").iterdir()] == ["a.shp"]


def test_a_changed_file_in_the_data_folder_is_named(toy):
    put("data/lines/a.shx", b"edited")
    with pytest.raises(tw.InputError, match=r"a\.shx isn't the published file"):
        tw.samples.fetch("toy")


def test_a_wrong_or_missing_file_is_not_kept(toy, requested):
    served = Path("site/owner/name/c0ffee/gis/b.shp")
    served.write_bytes(b"<html>Log in to this network</html>")
    with pytest.raises(ConnectionError, match="wrong checksum"):
        tw.samples.fetch("toy")
    served.unlink()
    with pytest.raises(ConnectionError, match="answered 404"):
        tw.samples.fetch("toy")
    assert not list(toy.parent.iterdir())


def test_following_the_offline_message_works(toy, command):
    for more in (", and 1 more that `thalweg samples toy --urls` lists", ""):
        message = command.error("samples", "toy")
        pattern = f"can't be reached: save (\\S+) as (\\S+){more}$"
        url, target = re.search(pattern, message).groups()
        assert f"{url} {target}\n" in command("samples", "toy", "--urls")
        put(target, Path(url.replace(os.environ["THALWEG_MIRROR"], "site")).read_bytes())
    assert command("samples", "toy") == f"{toy}\n"


def test_a_mirror_must_be_an_address(toy, monkeypatch):
    monkeypatch.setenv("THALWEG_MIRROR", "/a/folder")
    with pytest.raises(ConnectionError, match="THALWEG_MIRROR isn't a web address"):
        tw.samples.fetch("toy")


def test_the_list_downloads_nothing(toy, requested, command):
    assert "Someone; github.com/owner/name\n  toy " in command("samples")
    assert command.json("samples")["toy"]["path"] is None
    assert not requested
    assert command.json("samples", "toy")["toy"]["path"] == str(toy)
    assert "A line (on disk)" in command("samples")


def test_mistakes(toy, requested, command):
    assert command.error("samples", "toy", "BigTujunga.tif").endswith("try bigtujunga")
    assert "either names or --all" in command.error("samples", "toy", "--all")
    assert not requested
    with pytest.raises(tw.InputError, match="name must be the name of a sample, not list"):
        tw.samples.fetch(["toy"])


def test_the_catalog_the_checksums_and_the_page_agree():
    files = [file for sample in _catalog.SAMPLES.values() for file in sample.files]
    assert sorted(files) == list(_fetch.checksums())
    page = (ROOT / "docs/samples.md").read_text()
    for name, sample in _catalog.SAMPLES.items():
        assert f"`{name}`" in page
        assert sample.source.repository in page


@pytest.mark.parametrize("name", tw.samples.names())
def test_the_real_files_have_their_checksums(name):
    expected = data(_catalog.SAMPLES[name].path)
    assert tw.samples.fetch(name).samefile(expected)


def test_a_real_shapefile_can_be_read_after_its_download(requested, monkeypatch):
    folder = "site/zsylvester/curvaturepy/5dc3d42494e8c778bb7f919409b8a137e1f9c200"
    for part in data("rivers").glob("Purus_19870701_cl.*"):
        put(f"{folder}/data/Purus/shapefiles/19870701_cl{part.suffix}", part.read_bytes())
    monkeypatch.delenv("THALWEG_DATA")
    monkeypatch.setenv("THALWEG_CACHE", "cache")
    line = tw.read_centerline(tw.samples.fetch("purus_1987"), 273)
    assert line.crs == tw.read_centerline(data("rivers/Purus_19870701_cl.shp"), 273).crs
    assert len(requested) == 5


def test_pooch_is_imported_only_to_download():
    code = "import sys, thalweg.cli, thalweg.cli._samples; print('pooch' in sys.modules)"
    assert run_python(code) == "False"
