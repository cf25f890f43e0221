# SPDX-License-Identifier: GPL-2.0-only
"""Links the driver into a copy of a finished guest kernel."""

import shutil
from pathlib import Path

from . import cache, host, sources
from .kernel import Kernel

INSTALL = host.ROOT / "scripts" / "install-in-tree"
OPTIONS = ("CONSOLE", "GPIO", "MODEM", "RS485", "MULTIDROP", "DIAGNOSTICS")


def link_sources(source: Path, folder: Path) -> None:
    """Sources can be links, as they are replaced and never written to. Objects cannot."""
    host.run("cp", "-al", *(path for path in source.iterdir()
                            if not path.name.startswith("build")), folder)


def settings(guest: Kernel) -> str:
    names = [name for name in (*OPTIONS, "CARD", "SCCNXP") if name != "GPIO" or not guest.bare]
    return "CONFIG_SERIAL_SC26C92=y\n" + "".join(f"CONFIG_SERIAL_SC26C92_{name}=y\n"
                                                 for name in names)


def image(guest: Kernel) -> Path:
    def copy(folder: Path) -> None:
        with guest.tree() as built:
            link_sources(built.parent, folder)
            host.run("cp", "-a", built, folder)

    def collect(product: Path) -> None:
        with host.step(f"Building the driver into Linux {guest.name}"):
            top = cache.create(cache.DIR / "built-in" / guest.key, copy)
            with cache.lock(f"built-in-{guest.name}"):
                tree = top / guest.tree_name
                host.run(INSTALL, top)
                guest.configure(tree, settings(guest))
                shutil.copy(guest.make_image(tree), product / "Image")

    files = sources.contents([*sources.driver(), host.ROOT / "Kconfig", INSTALL])
    return cache.product("built-in", sources.key(files, guest.key), collect) / "Image"
