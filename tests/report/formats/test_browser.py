"""The page in headless Chromium, at the widths of a phone and a laptop."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support.made_up import AWKWARD

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
# The report has no scripts, so a second page frames it and takes the measurements.
FRAMES = """<iframe src="index.html" width="360"></iframe><iframe src="index.html" width="1280"></iframe>
<pre></pre><script>
onload = () => document.querySelector("pre").textContent = JSON.stringify([0, 1].map(frame => {
  const page = frames[frame].document;
  page.querySelectorAll("details").forEach(fold => fold.open = true);
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    drawn: [...page.images].map(image => image.naturalWidth > 0 && image.width >= 280),
    injected: page.querySelectorAll("script, b").length,
    heading: page.querySelector("h1").textContent,
    answer: page.querySelector("#answer").textContent,
  };
}));
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on the PATH")
def test_the_page_stands_alone_and_fits_the_screen(built, tmp_path):
    shutil.copy(built.path, tmp_path)
    (tmp_path / "frames.html").write_text(FRAMES)
    command = [CHROMIUM, *FLAGS, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    dom = subprocess.run(
        [*command, (tmp_path / "frames.html").as_uri()], capture_output=True, timeout=180, check=True
    ).stdout.decode()
    phone, laptop = json.loads(html.unescape(re.search(r"<pre>(.*?)</pre>", dom, re.DOTALL)[1]))
    for screen in (phone, laptop):
        assert (screen["overflow"], screen["injected"], screen["heading"]) == (0, 0, AWKWARD[0])
        assert screen["drawn"] == [True] * 10
        assert "too few seeds" in screen["answer"]
    assert not re.search(r'(?:src|href)="(?:https?:)?//', built.path.read_text("utf-8"))
