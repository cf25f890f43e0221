# SPDX-License-Identifier: GPL-2.0-only
"""The 68000 board and run-firmware, with the firmware of tests/firmware/m68k-monitor.c."""

import contextlib
import os
import random
import signal
import socket
import subprocess
import termios
import time
import tty
from dataclasses import dataclass, replace

import pexpect
import pytest

from harness import manual
from vm import host, machines, packages, qemu, vcd
from vm.host import ROOT
from vm.options import FAILED, TIMED_OUT

RUN_FIRMWARE = ROOT / "scripts" / "run-firmware"
SOURCES = ROOT / "tests" / "firmware"
SECONDS = 30
USAGE_ERROR = 2


@dataclass(frozen=True)
class Wiring:
    """What the firmware is built for. The presets' values are repeated here on purpose."""

    rom: int
    ram: int
    duart: int
    stride: int = 2
    console: int = 0


PLAIN = Wiring(rom=0, ram=0x100000, duart=0x800001)
MACKEREL = Wiring(rom=0x380000, ram=0, duart=0x3fc001, console=1)
ROSCO = Wiring(rom=0xe00000, ram=0, duart=0xf00001)


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """Returns a ROM image, with its ELF file beside it."""
    packages.install(*machines.M68K.compiler_packages)
    qemu.Qemu().build(machines.M68K.qemu)
    tools = machines.M68K.cross_compile
    images = {}

    def image(wiring=PLAIN):
        if wiring not in images:
            # Every test then has a comma and a space in a path.
            elf = tmp_path_factory.mktemp("rom") / "a, b.elf"
            host.run(tools + "gcc", "-m68000", "-O1", "-g", "-Wall", "-Werror", "-ffreestanding",
                     "-nostdlib", f"-DDUART={wiring.duart:#x}", f"-DSTRIDE={wiring.stride}",
                     f"-DCONSOLE={wiring.console}", f"-DRAM_BASE={wiring.ram:#x}",
                     f"-Wl,--defsym=ROM={wiring.rom:#x},--defsym=RAM={wiring.ram:#x}",
                     "-Wl,--build-id=none", "-T", SOURCES / "m68k.ld", "-o", elf,
                     SOURCES / "m68k-start.S", SOURCES / "m68k-monitor.c")
            host.run(tools + "objcopy", "-O", "binary", elf, elf.with_suffix(".bin"))
            images[wiring] = elf.with_suffix(".bin")
        return images[wiring]

    return image


def command(*words):
    return [str(word) for word in (RUN_FIRMWARE, "--timeout", SECONDS, *words)]


def attempt(*words, keys=b""):
    return subprocess.run(command(*words), input=keys, capture_output=True)


def answers(rom, keys, *words):
    """Return the lines that the firmware prints for these commands, in a clean run."""
    done = attempt(rom, "--fast", "--until", "done\n", *words, keys=keys.encode() + b".")
    assert (done.returncode, done.stderr) == (0, b"")
    first, *lines, last = done.stdout.decode().splitlines()
    assert (first, last) == ("ready", "done")
    return lines


@contextlib.contextmanager
def started(*words):
    with subprocess.Popen(command(*words), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, bufsize=0) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait()


@pytest.mark.parametrize("board, wiring, level, frame", [
    ("duart-68k", PLAIN, 4, 6), ("mackerel-08", MACKEREL, 1, 6), ("rosco-m68k", ROSCO, 4, 8)])
def test_a_preset_has_vectored_ticks_and_input(build, board, wiring, level, frame):
    assert answers(build(wiring), "vtc", "--board", board) == [
        "rx=45", f"level=0{level}", "tick=45", f"frame=0{frame}"]


def test_options_override_a_preset(build):
    # The firmware reaches the DUART through a sign-extended address.
    rom = build(Wiring(rom=0x500000, ram=0, duart=0xffff8003, stride=4))
    assert answers(rom, "vc", "--board", "mackerel-08", "--cpu", "68010", "--chip", "sc68c92",
                   "--rom-base", "0x500000", "--rom-size", "8K", "--ram-size", "4K",
                   "--duart-base", "0xff8003", "--stride", 4, "--irq-level", 6,
                   "--console", "a") == ["rx=45", "level=06", "frame=08"]


def test_the_vector_is_taken_at_the_acknowledge_cycle(build):
    assert answers(build(), "l") == ["late=77"]


@pytest.mark.parametrize("option", ["--chip=sc26c92", "--autovector=on"])
def test_without_a_vector_the_level_chooses_one(build, option):
    assert answers(build(), "v", "--irq-level", 3, option) == ["rx=1b", "level=03"]


def test_the_reset_instruction_resets_the_duart(build):
    # The reset would lose a further key that was on its way.
    done = attempt(build(), "--fast", "--until", "ivr=0f", keys=b"r")
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_image_is_loaded_into_ram(build, tmp_path):
    image = tmp_path / "x:y, z=1"
    image.write_bytes(b"loaded\n\0")
    assert answers(build(replace(PLAIN, ram=0x200000)), "m", "--ram-base", "0x200000",
                   "--load", f"0x201000:{image}") == ["loaded"]


@pytest.mark.parametrize("hz", [3686400, 2457600])
def test_the_vcd_has_the_text_and_the_tick(build, tmp_path, hz):
    path = tmp_path / "pins, all.vcd"
    answers(build(MACKEREL), "t", "--board", "mackerel-08", "--clock-frequency", hz, "--vcd", path)
    pins = vcd.read(path)
    assert pins["txb"].text(hz // 96).startswith("ready\ntick=45\ndone")
    assert pins["rxb"].text(hz // 96) == "t."
    assert pins["txa"].edges(0) == []
    rises = pins["op3"].edges(1)
    assert (rises[20] - rises[0]) / 40 == pytest.approx(1e7 * 3686400 / hz, rel=0.001)


def test_piped_input_arrives_whole_and_unchanged(build):
    # More than the buffers hold, and with the keys that would end a run on a terminal
    data = b"\x1dx\x01x\x03" + random.Random(1).randbytes(12000) + b"the end"
    done = attempt(build(), "--fast", "--until", "the end", keys=b"e" + data)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout == b"ready\n" + data


def test_the_other_channel_goes_to_a_file(build, tmp_path):
    path = tmp_path / "b, out"
    assert answers(build(), "o", "--other-file", path) == []
    assert path.read_text() == "other\n"


def test_the_other_channel_goes_to_a_pty(build):
    with started(build(), "--other-pty", "--until", "done") as process:
        name = process.stderr.readline().split()[-1]
        with open(os.open(name, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as pty:
            tty.setraw(pty)
            pty.write(b"A")
            process.stdin.write(b"po")
            assert pty.readline() == b"other\n"
            assert process.communicate(b".")[0].startswith(b"ready\nother=41\n")
        assert process.returncode == 0


@pytest.mark.parametrize("ending", ["--until=done", "--timeout=3"])
def test_a_violation_fails_the_run(build, ending):
    done = attempt(build(), ending, keys=b"xx.")
    assert done.returncode == FAILED
    assert done.stderr.count(b"rx-empty: ") == 2
    assert done.stderr.endswith(b"run-firmware: data sheet violations: rx-empty\n")


def test_a_setting_reaches_the_model(build):
    done = attempt(build(), "--until=done", "--icount=0", "--model", "bus-recovery-ns=0",
                   "--chip", "scn68681", keys=b".")
    assert done.returncode == FAILED and b"bus-recovery" in done.stderr


def test_a_timeout_ends_the_run(build):
    done = attempt(build(), "--timeout", 1, "--until", "never")
    assert (done.returncode, done.stderr) == (TIMED_OUT, b"run-firmware: timed out after 1 s\n")


@pytest.mark.parametrize("keys, status", [(b".", 128 + signal.SIGTERM), (b"x.", FAILED)])
def test_a_run_that_a_signal_ends_is_still_judged(build, keys, status):
    with started(build()) as process:
        process.stdin.write(keys)
        assert [process.stdout.readline() for _ in range(2)] == [b"ready\n", b"done\n"]
    assert process.returncode == status


def test_the_board_keeps_to_real_time(build):
    with started(build()) as process:
        assert process.stdout.readline() == b"ready\n"
        start = time.monotonic()
        process.stdin.write(b"tt")
        assert [process.stdout.readline() for _ in range(2)] == [b"tick=45\n"] * 2
        assert time.monotonic() - start > 0.7


def on_terminal(*words):
    program, *arguments = command(*words)
    return pexpect.spawn(program, arguments, timeout=SECONDS)


def test_a_terminal_passes_every_key_and_is_restored(build):
    with on_terminal(build()) as terminal:
        terminal.expect_exact("ready\r\n")
        terminal.send("e<\x03\r\x1d\x1dx>")
        terminal.expect_exact("<\x03\r\x1dx>")
        terminal.send("\x1dx")
        terminal.expect(pexpect.EOF)
        assert termios.tcgetattr(terminal.child_fd)[tty.LFLAG] & termios.ICANON
    assert terminal.exitstatus == 0


def test_the_way_out_works_when_the_firmware_has_hung(build):
    with on_terminal(build()) as terminal:
        terminal.expect_exact("ready")
        terminal.send("h")
        terminal.expect_exact("hung")
        terminal.send("a" * 20000 + "\x1dx")
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.mark.parametrize("kind", ["port", "path"])
def test_gdb_starts_at_reset_and_stops_in_the_handler(build, tmp_path, kind):
    packages.install("gdb-multiarch")
    rom = build(ROSCO)
    address = free_port() if kind == "port" else tmp_path / "g,db"
    with started(rom, "--board", "rosco-m68k", "--gdb", address) as process:
        target = process.stderr.readline().decode().partition("gdb: ")[2].strip()
        script = [target, "info symbol $pc", "break exception", "continue", "print/x vector",
                  "kill"]
        # gdb fails if QEMU obeys the kill before gdb has acknowledged the reply.
        said = host.attempt("gdb-multiarch", "-nx", "-batch", rom.with_suffix(".elf"),
                            *(f"-ex={line}" for line in script)).stdout
        assert process.wait(SECONDS) == 0
    assert "_start in section" in said and "$1 = 0x45" in said
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("options, message", [
    ("--rom-base 0x1f0000", "ROM (0x1f0000-0x2effff) overlaps RAM (0x100000-0x1fffff)"),
    ("--duart-base 0x1fffe1", "the DUART (0x1fffe0-0x1fffff) overlaps RAM"),
    ("--duart-base 0xfffff1", "ends beyond the 24-bit bus"),
    ("--ram-size 0", "ram-size must be from 1 to 0x1000000"),
    ("--ram-base 0x100001", "must be even"),
    ("--rom-size 1K", "bytes, but the ROM holds 1024"),
    ("--rom-size big", "rom-size"),
    ("--chip sc26c562", "there is no chip 'sc26c562'; choose from: mc68681 "),
    ("--chip mc68681,stride=4", "there is no chip 'mc68681,stride=4'"),
    ("--irq-level 0", "irq-level must be from 1 to 6"),
    ("--irq-level 7", "irq-level must be from 1 to 6"),
    ("--stride 3", "stride must be a power of 2"),
    ("--console c", "console must be a or b"),
    ("--clock-frequency 9000000", "clock-frequency must be from"),
    ("--model colour=red", "colour"),
    ("--load 0x1fff00:{rom}", "is not within RAM (0x100000-0x1fffff)"),
    ("--load 0x400:{rom}", "at 0x000400, is not within RAM"),
    ("--load 0x100000:{rom} --load 0x100010:{rom}", "overlap"),
])
def test_the_machine_refuses(build, options, message):
    done = attempt(build(), *(word.format(rom=build()) for word in options.split()))
    assert (done.returncode, done.stdout) == (FAILED, b"")
    assert message in done.stderr.decode()


def test_what_is_no_rom_image_is_refused(build, tmp_path):
    (tmp_path / "short").write_bytes(bytes(7))
    for path, status, message in [(build().with_suffix(".elf"), FAILED, b"objcopy -O binary"),
                                  (tmp_path / "short", FAILED, b"too short"),
                                  (tmp_path / "absent", USAGE_ERROR, b"does not exist"),
                                  (tmp_path, USAGE_ERROR, b"is not a file")]:
        done = attempt(path)
        assert done.returncode == status and message in done.stderr


@pytest.mark.parametrize("option, message", [
    ("--gdb=localhost:1234", "neither a port nor a path"),
    ("--gdb={rom}", "already exists"),
    ("--load={rom}", "is not ADDRESS:FILE"),
    ("--model=reg-shift=2", "the board sets reg-shift"),
])
def test_the_command_refuses(build, option, message):
    done = attempt(build(), option.format(rom=build()))
    assert done.returncode == USAGE_ERROR and message in done.stderr.decode()


@pytest.mark.parametrize("options, message", [([], "give one with -bios"),
                                              (["-bios", "absent"], "cannot read the ROM image")])
def test_qemu_alone_needs_a_rom_image(build, tmp_path, options, message):
    done = host.attempt("timeout", str(SECONDS), qemu.Qemu().build(machines.M68K.qemu),
                        "-machine", "duart-68k", "-display", "none", *options, cwd=tmp_path)
    assert done.returncode == 1 and message in done.stderr


def test_the_manual_runs_qemu_alone(build, tmp_path):
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    (tmp_path / "rom.bin").symlink_to(build(ROSCO))
    script = f"exec timeout --foreground {SECONDS} " + manual.block("firmware", "vm-build")
    with pexpect.spawn("sh", ["-c", script], cwd=tmp_path, timeout=SECONDS) as terminal:
        terminal.expect_exact("ready")
        terminal.send("v")
        terminal.expect_exact("rx=45")
