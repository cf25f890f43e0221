# SPDX-License-Identifier: GPL-2.0-only
"""Turns the options into a QEMU command line."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from . import board, guest, host, qemu

# The guest's virtio ports 1-4, as init uses them
CHANNELS = ("stdout", "stderr", "result", "out")

# Ctrl-], because minicom needs QEMU's usual Ctrl-A
ESCAPE = "0x1d"


def quote(value: str | Path) -> str:
    return str(value).replace(",", ",,")


@dataclass
class Machine:
    """One run's QEMU, with its files in a scratch folder."""

    args: Namespace
    folder: Path

    @property
    def console(self) -> Path:
        return Path(self.args.log or self.folder / "console")

    @property
    def stats(self) -> Path:
        return self.folder / "stats"

    def ptys(self) -> list[Path]:
        """Return the links to the host's ptys, in the order of the ports."""
        return sorted(self.folder.glob("pty-*"))

    def prepare(self) -> list[str]:
        """Build what is missing, and return the command."""
        args = self.args
        overlay = board.find(args.board, args.chip)
        base = self._base()
        tree = board.Tree(board.overlaid(board.machine_tree(base), overlay))
        tree.replace_chip(args.chip)
        if args.clock:
            tree.replace_crystal(args.clock)
        # A fixed seed: runs repeat, and nothing waits for entropy.
        tree.set("/chosen", "rng-seed", bytes(range(64)))
        (self.folder / "dtb").write_bytes(tree.blob())

        chips = self._chips(tree)
        image = guest.image(args)
        guest.write_initramfs(args, list(tree.chips().values()), self.folder / "initrd")
        return [*base, *self._timing(), "-no-reboot", "-kernel", str(image),
                "-dtb", str(self.folder / "dtb"), "-initrd", str(self.folder / "initrd"),
                "-append", self._kernel_command_line(tree),
                *self._channels(), *self._bench(chips), *args.qemu_arg]

    def _base(self) -> list[str]:
        program = self.args.qemu or qemu.Qemu().build()
        memory = 1024 if self.args.debug or self.args.package or self.args.root else 512
        return [str(program), "-nodefaults", "-display", "none", "-cpu", "cortex-a53",
                "-machine", "virt,dtb-randomness=off", "-smp", str(self.args.cpus),
                "-m", str(memory)]

    def _timing(self) -> list[str]:
        if self.args.icount == "off":
            return ["-accel", "tcg,thread=multi"]
        sleep = "on" if self.args.real_time else "off"
        return ["-icount", f"shift={self.args.icount},sleep={sleep}", "-rtc", "clock=vm"]

    def _kernel_command_line(self, tree: board.Tree) -> str:
        words = ["panic=-1", "random.trust_bootloader=on", "printk.devkmsg=on"]
        # Any console= would override a board's own stdout-path.
        if tree.get("/chosen", "stdout-path").startswith(b"/pl011"):
            words.append("console=ttyAMA0")
        if not self.args.command:
            words.append("quiet")
        if self.args.built_in:
            words += [f"sc26c92.{param}" for param in self.args.param]
        return " ".join(words + self.args.append)

    def _channels(self) -> list[str]:
        if self.args.command:
            console = f"file,id=console,path={quote(self.console)}"
        else:
            console = f"stdio,id=console,mux=on,signal=off,logfile={quote(self.console)}"
        words = ["-chardev", console, "-serial", "chardev:console", "-echr", ESCAPE,
                 "-device", "virtio-serial-device,max_ports=5"]
        for number, name in enumerate(CHANNELS, 1):
            words += ["-chardev", f"file,id={name},path={quote(self.folder / name)}",
                      "-device", f"virtserialport,chardev={name},nr={number}"]
        return words

    def _chips(self, tree: board.Tree) -> dict[int, board.Device]:
        chips = tree.hardware()
        for slot, name, value in self.args.model:
            if name == "chip" and (slot is not None or not chips):
                chips.setdefault(slot or 0, {})
        for slot, name, value in self.args.model:
            if slot is not None and slot not in chips:
                raise host.Error(f"slot {slot} is empty; fill it with --model {slot}:chip=NAME")
            for chosen in chips if slot is None else [slot]:
                chips[chosen][name] = value
        return {slot: chip for slot, chip in sorted(chips.items()) if chip["chip"] != "none"}

    def _bench(self, chips: dict[int, board.Device]) -> list[str]:
        vcd = f",vcd={quote(self.args.vcd)}" if self.args.vcd else ""
        words = ["-device", f"uart-bench,id=bench,stats={quote(self.stats)}{vcd}"]
        for slot, chip in chips.items():
            properties = {"bench": "/machine/peripheral/bench", "slot": str(slot),
                          "wiring": self.args.wiring, **chip}
            if properties["wiring"] == "pty":
                properties["wiring"] = "chardev"
                for channel in "ab":
                    name = f"pty-{slot}{channel}"
                    words += ["-chardev", f"pty,id={name},path={quote(self.folder / name)}"]
                    properties[f"chardev-{channel}"] = name
            kind = properties.pop("chip")
            words += ["-device", ",".join(
                [kind, *(f"{name}={quote(value)}" for name, value in properties.items())])]
        return words
