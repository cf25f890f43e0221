# SPDX-License-Identifier: GPL-2.0-only
"""The manual builds, and its shell sessions do what it says."""

import re
import subprocess
import textwrap

import pytest

from vm.host import ROOT

MANUAL = ROOT / "Documentation"
SESSION = re.compile(r"^( *)\.\. code-block:: shell-session\n\n((?:\1 +.*\n)+)", re.MULTILINE)


def session(page):
    """Return the lines of all a page's shell sessions."""
    blocks = [textwrap.dedent(block) for _, block in SESSION.findall(page.read_text())]
    return "".join(blocks).splitlines()


@pytest.mark.parametrize("page", [page for page in sorted(MANUAL.glob("*.rst")) if session(page)],
                         ids=lambda page: page.stem)
def test_a_page_shows_what_its_commands_print(vm, page):
    lines = session(page)
    run = vm.run("\n".join(line[2:] for line in lines if line.startswith("# ")),
                 "--chip", "sc26c92")
    printed = iter(run.stdout.splitlines())
    for line in lines:
        assert line.startswith("# ") or line in printed, run.stdout


def test_the_manual_builds_without_a_warning(tmp_path):
    done = subprocess.run(["sphinx-build", "-q", "-W", "--keep-going", MANUAL, tmp_path],
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_readme_links_to_every_page():
    links = set(re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text()))
    pages = {f"Documentation/{page.name}" for page in MANUAL.glob("*.rst")}
    assert pages - links == {"Documentation/index.rst"}
    assert [link for link in links if not (ROOT / link).exists()] == []
