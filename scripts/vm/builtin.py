# SPDX-License-Identifier: GPL-2.0-only
"""Links the driver into a copy of a finished guest kernel."""

import shutil
from pathlib import Path

from . import cache, host, kernel, sources
from .kernel import Kernel

INSTALL = host.ROOT / "scripts" / "install-in-tree"
SYMBOLS = ("SERIAL_SC26C92", "SERIAL_SC26C92_CONSOLE")


def image(guest: Kernel) -> Path:
    def copy(folder: Path) -> None:
        with guest.tree() as built:
            # Sources can be links, as they are replaced and never written to. Objects cannot.
            host.run("cp", "-al", *(path for path in built.parent.iterdir()
                                    if not path.name.startswith("build")), folder)
            host.run("cp", "-a", built, folder)

    def collect(product: Path) -> None:
        with host.step(f"Building the driver into Linux {guest.name}"):
            top = cache.create(cache.DIR / "built-in" / guest.key, copy)
            with cache.lock(f"built-in-{guest.name}"):
                tree = top / guest.tree_name
                host.run(INSTALL, top)
                known = (host.ROOT / "Kconfig").read_text().split()
                kernel.configure(top, tree, guest.settings + "".join(
                    f"CONFIG_{symbol}=y\n" for symbol in SYMBOLS if symbol in known))
                kernel.make(tree, "Image")
                shutil.copy(tree / kernel.IMAGE, product)

    files = sources.contents([*sources.driver(), host.ROOT / "Kconfig", INSTALL])
    return cache.product("built-in", sources.key(files, guest.key), collect) / "Image"
