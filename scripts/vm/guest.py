# SPDX-License-Identifier: GPL-2.0-only
"""Puts together the software of one run: the kernel image and the initramfs."""

import os
import re
import shlex
import shutil
from argparse import Namespace
from pathlib import Path

from . import builtin, busybox, card, cpio, debian, host, modules, programs
from .kernel import Kernel, OwnKernel
from .machines import Machine

HERE = Path(__file__).parent
FOLDERS = ("/dev", "/proc", "/sys", "/run", "/root", "/host", "/var/lock", "/var/log")
PROGRAMS = (programs.LIBRARY / "line-tester.c", host.ROOT / "tools/rs485/sc26c92-rs485.c")
SCCNXP_PARAMETERS = ("chip", "address", "stride", "irq", "crystal")
MAX_COPY_MIB = 640
FILES = {
    "/etc/passwd": "root::0:0:root:/root:/bin/sh\n"
                   "user::1000:1000:user:/tmp:/bin/sh\n",
    "/etc/group": "root:x:0:\ntty:x:5:\ndialout:x:20:user\nuser:x:1000:\n",
    "/etc/hosts": "127.0.0.1 localhost\n",
    "/etc/fstab": "proc /proc proc\n"
                  "sysfs /sys sysfs\n"
                  "devpts /dev/pts devpts\n"
                  "debugfs /sys/kernel/debug debugfs\n"
                  "tracefs /sys/kernel/tracing tracefs noauto\n"
                  "configfs /sys/kernel/config configfs noauto\n",
}


def kernel(args: Namespace) -> Kernel:
    if args.kernel_tree:
        return OwnKernel(args.kernel, args.debug, args.machine, args.bare_kernel, args.kernel_tree)
    return Kernel(args.kernel, args.debug, args.machine, args.bare_kernel)


def image(args: Namespace) -> Path:
    if args.image:
        return Path(args.image)
    return builtin.image(kernel(args)) if args.built_in else kernel(args).build() / "Image"


def base_layer(machine: Machine) -> Path:
    return debian.layer(machine) if machine.has_packages else busybox.layer(machine)


def driver_names(args: Namespace, chips: list[str]) -> list[str]:
    """Return the modules to load. The last takes the parameters."""
    if args.driver == "none" or args.no_load or args.built_in:
        return []
    if args.driver == "sccnxp":
        return ["sccnxp", "sccnxp_board"]
    if set(chips) == {"sc26c562"}:
        return ["sc26c562"]
    return ["sc26c562", "sc26c92"] if "sc26c562" in chips else ["sc26c92"]


def module_files(args: Namespace) -> list[Path]:
    guest = kernel(args)
    files = [modules.helper(guest, source.resolve(), args.coverage) for source in args.module]
    if args.driver == "sccnxp":
        files += [modules.rival(guest) / "sccnxp.ko",
                  modules.helper(guest, HERE / "sccnxp_board.c")]
    elif args.driver == "ours" and not args.built_in:
        files += sorted(modules.driver(guest, args.coverage).glob("*.ko"))
    return files


def script(args: Namespace, chips: list[str], described: list[dict[str, str]]) -> str:
    """Return /etc/run-vm, which tells init what to do."""
    steps = [["insmod", f"/{name}.ko"] for name in driver_names(args, chips)]
    if steps and described and args.driver == "sccnxp":
        steps[-1] += [f"{name}={described[0][name]}" for name in SCCNXP_PARAMETERS]
    if steps:
        steps[-1] += args.param
    # It stands in for the tree, so --no-load does not hold it back.
    if described and args.driver == "ours" and not args.built_in:
        steps.insert(0, ["insmod", "/sc26c92_card.ko", *card.parameters(described)])
    lines = [f"export CHIP={chips[0] if chips else args.chip}",
             f"export MACHINE={args.machine.name} ICOUNT={args.icount}",
             "export MODEL=" + shlex.quote(" ".join(f"{name}={value}"
                                                    for _, name, value in args.model)),
             f"CONSOLE={args.machine.console} POWER_OFF={args.machine.power_off}",
             "load() { " + (" && ".join(map(shlex.join, steps)) or "true") + "; }"]
    if args.timer_mode is not None:
        lines.append(f"export TIMER_MODE={args.timer_mode}")
    if args.coverage:
        lines.append("COVERAGE=yes")
    if args.command:
        lines.append(f"job() {{ exec {shlex.join(args.command)}; }}")
    else:
        size = shutil.get_terminal_size()
        lines.append("HOST_TERM=" + shlex.quote(os.environ.get("TERM", "vt100")))
        lines.append(f"HOST_ROWS={size.lines} HOST_COLUMNS={size.columns}")
    return "\n".join(lines) + "\n"


def motd(args: Namespace) -> str:
    text = (HERE / "motd").read_text().format(chip=args.chip.upper(), wiring=args.wiring)
    if not args.machine.has_packages:
        text = re.sub(r"  minicom.*\n  gpioinfo", "  microcom /dev/ttySC0       (Ctrl-X leaves it)",
                      text)
    return text.replace("ttySC", "ttyDU") if args.chip == "sc26c562" else text


def memory_mib(args: Namespace) -> int:
    """The archive and its files are in memory at once, and the files may take only half."""
    paths = [path for top in (*args.copy, *args.root) for path in (top.resolve(), *top.rglob("*"))]
    mib: int = sum(path.lstat().st_size for path in paths) >> 20
    if mib > MAX_COPY_MIB:
        raise host.Error(f"--copy and --root come to {mib} MiB; the limit is {MAX_COPY_MIB}")
    return (1024 if args.debug or args.package or args.root else 512) + 3 * (mib - mib % 16)


def write_initramfs(args: Namespace, chips: list[str], described: list[dict[str, str]],
                    path: Path) -> None:
    names = [copied.resolve().name for copied in args.copy]
    for name in names:
        if names.count(name) > 1:
            raise host.Error(f"two things to copy would both be /host/{name}")

    with path.open("wb") as file:
        archive = cpio.Archive(file)
        archive.append(base_layer(args.machine))
        if args.package:
            archive.append(debian.layer(args.machine, args.package))
        if not args.image:
            archive.append(modules.layer(kernel(args), module_files(args)))

        for name in cpio.MERGED:
            archive.link(f"/{name}", f"usr/{name}")
        for name in FOLDERS:
            archive.folder(name)
        archive.folder("/tmp", 0o1777)
        archive.link("/var/run", "/run")
        if args.out:
            archive.folder("/out", 0o1777)
        archive.file("/init", (HERE / "init").read_bytes(), 0o755)
        texts = {**FILES, "/etc/motd": motd(args), "/etc/run-vm": script(args, chips, described)}
        for name, text in texts.items():
            archive.file(name, os.fsencode(text))
        for source in (*PROGRAMS, *args.program):
            archive.copy(f"/usr/local/bin/{source.stem}",
                         programs.build(args.machine, source.resolve()))
        for name, copied in zip(names, args.copy):
            archive.copy(f"/host/{name}", copied)
        for root in args.root:
            archive.copy("/", root)
        archive.end()
