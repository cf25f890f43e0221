# SPDX-License-Identifier: GPL-2.0-only
"""Turns the options into a QEMU command line."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from . import board, cables, card, guest, host, options, qemu
from .machines import Refusal
from .process import quote

# The guest's virtio ports 1-4, as init uses them
CHANNELS = ("stdout", "stderr", "result", "out")

# Ctrl-], because minicom needs QEMU's usual Ctrl-A
ESCAPE = "0x1d"

CHARDEVS = {"tcp": "socket,server=on,wait=off,nodelay=on,host=127.0.0.1,port=",
            "unix": "socket,server=on,wait=off,path=", "serial": "serial,path=", "pty": "pty,path="}


@dataclass
class Launch:
    """One run's QEMU, with its files in a scratch folder."""

    args: Namespace
    folder: Path

    @property
    def console(self) -> Path:
        return self.folder / "console"

    @property
    def stats(self) -> Path:
        return self.folder / "stats"

    def ptys(self) -> list[Path]:
        """Return the links to the host's ptys, in the order of the ports."""
        return sorted(self.folder.glob("pty-*"))

    def prepare(self) -> list[str]:
        """Build what is missing, and return the command."""
        args, machine = self.args, self.args.machine
        options.check_machine(args)
        overlay = board.find(args.board, args.chip)
        base = board.machine_tree(self._base()) if machine.has_tree else board.bare_tree()
        tree = board.Tree(board.overlaid(base, overlay))
        tree.replace_chip(args.chip)
        if args.clock:
            tree.replace_crystal(args.clock)
        if args.timer_mode is not None:
            tree.reserve_timers(args.timer_mode)

        described = [] if machine.has_tree else card.chips(
            machine, tree, board.Tree(base.read_bytes()), in_memory=args.driver == "sccnxp")
        command_line = self._kernel_command_line(tree, card.parameters(described))
        chips = self._chips(tree)
        image = guest.image(args)
        guest.write_initramfs(args, list(tree.chips().values()), described, self.folder / "initrd")
        return [*self._base(), *self._timing(), "-no-reboot", "-kernel", str(image),
                *(self._tree_option(tree) if machine.has_tree else []),
                "-initrd", str(self.folder / "initrd"), "-append", command_line,
                *self._channels(), *self._bench(chips), *args.qemu_arg]

    def _base(self) -> list[str]:
        machine = self.args.machine
        program = self.args.qemu or qemu.Qemu().build(machine.qemu)
        firmware = ["-L", str(qemu.firmware())] if machine.needs_firmware else []
        return [str(program), "-nodefaults", "-display", "none", *machine.qemu_options, *firmware,
                "-smp", str(self.args.cpus), "-m", str(guest.memory_mib(self.args))]

    def _tree_option(self, tree: board.Tree) -> list[str]:
        # A fixed seed: runs repeat, and nothing waits for entropy.
        tree.set("/chosen", "rng-seed", bytes(range(64)))
        (self.folder / "dtb").write_bytes(tree.blob())
        return ["-dtb", str(self.folder / "dtb")]

    def _timing(self) -> list[str]:
        if self.args.icount == "off":
            return ["-accel", "tcg,thread=multi"] if self.args.cpus > 1 else []
        return ["-icount", f"shift={self.args.icount},sleep=off", "-rtc", "clock=vm",
                *(["-device", "icount-pacer"] if self.args.real_time else [])]

    def _kernel_command_line(self, tree: board.Tree, card_parameters: list[str]) -> str:
        machine = self.args.machine
        words = ["panic=-1", "printk.devkmsg=on", *machine.kernel_options]
        # Any console= would override a board's own stdout-path.
        if not machine.has_tree or tree.get("/chosen", "stdout-path").startswith(b"/pl011"):
            words.append(f"console={machine.console}")
        if not self.args.command:
            words.append("quiet")
        if self.args.built_in:
            words += [f"sc26c92.{param}" for param in self.args.param]
            words += [f"sc26c92_card.{param}" for param in card_parameters]
        line = " ".join(words + self.args.append)
        if len(line.encode()) > machine.max_command_line:
            raise Refusal(machine, "this command line",
                          f"its kernel would cut it after {machine.max_command_line} bytes: {line}")
        return line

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
        chips = {slot: tree.device(node) | cables.properties(tree, node)
                 for slot, node in tree.slots().items()}
        for node in sorted(tree.chips().keys() - tree.slots().values()):
            host.say(f"run-vm: {node} gets no chip: its reg is not a free slot of the bench")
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
        io_base = self.args.machine.io_base
        ports = f",io-base={io_base:#x}" if io_base else ""
        words = ["-device", f"uart-bench,id=bench,stats={quote(self.stats)}{vcd}{ports}"]
        ends = {(slot, channel): (kind, place) for slot, channel, kind, place in self.args.port}
        for slot, _ in ends.keys() - {(slot, channel) for slot in chips for channel in "ab"}:
            raise host.Error(f"--port: slot {slot} is empty")
        for slot, chip in chips.items():
            properties = {"bench": "/machine/peripheral/bench", "slot": str(slot),
                          "wiring": self.args.wiring, **chip}
            if properties["wiring"] == "pty":
                ends = {(slot, channel): ("pty", str(self.folder / f"pty-{slot}{channel}"))
                        for channel in "ab"} | ends
            for channel in (channel for channel in "ab" if (slot, channel) in ends):
                kind, place = ends[slot, channel]
                words += ["-chardev", f"{CHARDEVS[kind]}{quote(place)},id=end-{slot}{channel}"]
                properties |= {"wiring": "chardev", f"chardev-{channel}": f"end-{slot}{channel}"}
            kind = properties.pop("chip")
            words += ["-device", ",".join(
                [kind, *(f"{name}={quote(value)}" for name, value in properties.items())])]
        return words
