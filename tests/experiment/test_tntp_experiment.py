from tests.support.calling import call


def test_it_finds_a_download_in_the_home_folder(capfd, monkeypatch, tmp_path, networks):
    download = tmp_path / "TransportationNetworks"
    download.mkdir()
    for folder in "Eastern-Massachusetts", "Anaheim", "Chicago-Sketch":
        (download / folder).symlink_to(networks / folder.lower())
    monkeypatch.setenv("HOME", str(tmp_path))
    status, out, _ = call(capfd, "run", "tntp", "--dry-run", "--out", tmp_path / "results")
    assert status == 0
    assert "chicago-sketch" in out


def test_without_the_download_it_says_where_it_looked(capfd, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    status, _, err = call(capfd, "run", "tntp", "--dry-run", "--out", tmp_path / "results")
    assert status == 2
    assert "TransportationNetworks" in err
