# SPDX-License-Identifier: GPL-2.0-only
"""The driver builds for other machines and configurations, without a warning."""

import shutil
import subprocess

import pytest

from vm import builtin, cache, host, kernel, packages, sources

# The 8250 is there to select the serial core.
BASE = "EXPERT MODULES MODULE_UNLOAD PRINTK TTY SERIAL_8250 CC_OPTIMIZE_FOR_SIZE"

MACHINES = {
    "arm": ("arm-linux-gnueabi", "latest",
            "MMU ARCH_MULTIPLATFORM ARCH_MULTI_V7 SUSPEND PM OF SERIAL_8250_CONSOLE",
            ["GPIOLIB"]),
    "m68k": ("m68k-linux-gnu", "6.1", "MMU M68KCLASSIC M68040 VME MVME16x",
             ["GPIOLIB", "PM", "OF", "SERIAL_CORE_CONSOLE"]),
    "powerpc": ("powerpc-linux-gnu", "6.1", "PPC_BOOK3S_32 GPIOLIB OF",
                ["PM", "SERIAL_CORE_CONSOLE", "GPIOLIB_IRQCHIP"]),
}


def built_tree(arch):
    triplet, series, settings, _ = MACHINES[arch]
    packages.install(*packages.KERNEL, f"gcc-{triplet}")
    config = "".join(f"CONFIG_{name}=y\n" for name in f"{BASE} {settings}".split())

    # Kbuild records where its tree is, so this one cannot be built elsewhere and moved in.
    tree = cache.DIR / "cross" / f"{arch}-{cache.digest(series, config)}"
    with cache.lock(f"cross-{arch}"):
        if not (tree / "built").exists():
            kernel.configure(kernel.source(series), tree, config, arch, f"{triplet}-")
            host.run(*kernel.make_command(tree, arch, f"{triplet}-"), "vmlinux", "modules")
            (tree / "built").touch()
    return tree


@pytest.mark.slow
@pytest.mark.parametrize("arch", MACHINES)
def test_it_builds_cleanly(arch, tmp_path):
    triplet, _, _, absent = MACHINES[arch]
    tree = built_tree(arch)
    for name in absent:
        assert f"CONFIG_{name}=y\n" not in (tree / ".config").read_text()

    cache.mirror(sources.contents([*sources.driver(), host.ROOT / "Makefile"]), tmp_path)
    # modpost fails on an unresolved symbol.
    done = subprocess.run(["make", "-s", f"KDIR={tree}", f"ARCH={arch}",
                           f"CROSS_COMPILE={triplet}-", "W=1"],
                          cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "sc26c92.ko").exists()


# No modules, no sysfs and no /proc, as on the smallest boards
TINY = ("EXPERT PRINTK TTY CC_OPTIMIZE_FOR_SIZE "
        "SERIAL_SC26C92 SERIAL_SC26C92_CONSOLE SERIAL_SC26C92_CARD SERIAL_SC26C92_SCCNXP")
WITHOUT_MMU = {"68000": "M68KCLASSIC M68000",
               "coldfire": "COLDFIRE M520x SERIAL_SC26C92_MODEM SERIAL_SC26C92_RS485 "
                           "SERIAL_SC26C92_MULTIDROP SERIAL_SC26C92_DIAGNOSTICS"}


@pytest.mark.slow
@pytest.mark.parametrize("cpu", WITHOUT_MMU)
def test_it_links_into_a_kernel_with_no_mmu_and_no_sysfs(cpu):
    packages.install(*packages.KERNEL, "gcc-m68k-linux-gnu")
    settings = "".join(f"CONFIG_{name}=y\n" for name in f"{TINY} {WITHOUT_MMU[cpu]}".split())
    top = cache.create(cache.DIR / "cross" / "no-mmu",
                       lambda folder: builtin.link_sources(kernel.source(), folder))
    tree = top / f"build-{cpu}"
    make = kernel.make_command(tree, "m68k", "m68k-linux-gnu-")
    with cache.lock("cross-no-mmu"):
        host.run(builtin.INSTALL, top)
        kernel.configure(top, tree, settings, "m68k", "m68k-linux-gnu-")
        # So that its warnings show again
        shutil.rmtree(tree / "drivers/tty/serial/sc26c92", ignore_errors=True)
        warnings = host.check(*make, "vmlinux").stderr
        symbols = (tree / "System.map").read_text().split()

    for name in ("MMU", "SYSFS", "MODULES"):
        assert f"CONFIG_{name}=y\n" not in (tree / ".config").read_text()
    assert "sc26c92" not in warnings
    assert {"sc26c92_probe", "sc26c92_console_write", "sc26c92_early_setup",
            "sc26c92_card_init", "sc26c92_sccnxp_probe"} <= set(symbols)


def test_make_says_what_to_install_without_headers(tmp_path):
    done = subprocess.run(["make", f"KDIR={tmp_path}"], cwd=host.ROOT, capture_output=True,
                          text=True)
    assert done.returncode
    assert "apt-get install linux-headers-" in done.stderr


@pytest.mark.slow
def test_the_rate_tables_are_current():
    made = host.run(host.ROOT / "scripts/rate-tables")
    assert made == (host.ROOT / "Documentation/rate-tables.rst").read_text()
