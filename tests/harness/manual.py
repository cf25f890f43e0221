# SPDX-License-Identifier: GPL-2.0-only
"""Takes commands from the manual, so that tests run what it shows."""

import re
import textwrap

from vm.host import ROOT


def block(page: str, words: str) -> str:
    """Return the one literal block of a page that has these words."""
    text = (ROOT / "Documentation" / f"{page}.rst").read_text()
    found = [body for body in re.findall(r"::\n\n((?:    .*\n|\n)+)", text) if words in body]
    assert len(found) == 1, f"{page}.rst has {len(found)} blocks with: {words}"
    return textwrap.dedent(found[0]).strip() + "\n"
