# SPDX-License-Identifier: GPL-2.0-only
"""The console at both ends of the kernel's life: boot, panic and power-off."""

import re

import pytest

from vm import vcd

# The console waits by spinning, which costs the host less in a slow guest.
SLOW = ("--icount", "5", "--wiring", "none")
LINE = "0123456789" * 20


@pytest.fixture
def trace(tmp_path):
    return tmp_path / "pins.vcd"


def messages(text):
    return re.findall(r"^\[ *[\d.]+\] (.*?)\r?$", text, re.MULTILINE)


def test_stdout_path_names_the_console(vm, trace):
    run = vm.run(f"echo '<2>{LINE}' >/dev/kmsg; cat /proc/consoles; echo tty >/dev/console",
                 "--board", "console", "--append", "quiet", "--vcd", trace, *SLOW)
    assert re.search(r"^ttySC1 .*C", run.stdout, re.MULTILINE)
    assert f"{LINE}\r\ntty\r\n" in vcd.read(trace)["txb"].text(38400)


def test_the_last_words_before_power_off_appear(vm, trace):
    """Linux commit 079a036f4283"""
    vm.run(f"echo '<0>{LINE}' >/dev/kmsg", "--append", "console=ttySC0,1200 loglevel=1",
           "--vcd", trace, *SLOW, "--icount", "6")
    text = vcd.read(trace)["txa"].text(1200)
    assert messages(text) == [LINE, "reboot: Power down"]
    assert text.endswith("\r\n")


def test_a_reboot_finds_the_normal_rate_table(vm):
    run = vm.run("stty -F /dev/ttySC0 230400", "--chip", "sc26c92",
                 "--qemu-arg=-trace", "--qemu-arg=uart_chip_write")
    writes = " ".join(f"{reg}={value}" for reg, value in
                      re.findall(r"register 0x(\w) takes 0x(\w\w)", run.stderr))
    # Command 0xB points at MR0, whose low bits choose the table.
    *_, before, last = [int(mr0, 16) & 7 for mr0 in re.findall(r"2=b0 0=(\w\w)", writes)]
    assert (before, last) == (1, 0)


def panic(vm, trace, script, *options):
    run = vm.attempt(f"{script}\necho c >/proc/sysrq-trigger", "--vcd", trace, "--timeout", 100,
                     "--expect-warning", "sysrq triggered crash", *SLOW, *options)
    # The guest got as far as its reboot, and broke no rule on the way.
    assert "the guest stopped before the command ended" in run.stderr, run.describe()
    assert run.stats["violations"] == 0
    return vcd.read(trace)


def test_a_panic_appears_in_mid_frame_and_frees_the_rs485_bus(vm, trace):
    pins = panic(vm, trace, "head -c 4000 /dev/zero | tr '\\0' '~' >/dev/ttySC0 & sleep 0.5",
                 "--board", "rs485", "--append", "console=ttySC0,38400 quiet")
    text = pins["txa"].text(38400)
    assert 0 < text.count("~") < 4000
    assert "Kernel panic - not syncing: sysrq triggered crash\r\n" in text
    assert text.endswith("\r\n")
    assert not any(pins["op0"].at(time) for time in pins["txa"].edges(0))
    assert pins["op0"].levels[-1] == 1


def test_a_panic_reboots_with_cts_stuck_off(vm, trace):
    pins = panic(vm, trace, "grep ttySC1 /proc/consoles",
                 "--append", "console=ttySC1,38400n8r quiet")
    assert pins["txb"].text(38400) == ""


@pytest.mark.parametrize("address, port, pin", [
    pytest.param(0x0c000000, 0, "txa", id="A", marks=pytest.mark.slow),
    pytest.param(0x0c000008, 1, "txb", id="B"),
])
def test_earlycon_hands_over_to_the_built_in_console_without_a_gap(vm, trace, address, port, pin):
    run = vm.run("dmesg; test ! -e /sys/module/sc26c92/initstate", "--built-in", "--vcd", trace,
                 "--append", f"earlycon=sc26c92,mmio,{address:#x} console=ttySC{port},9600",
                 *SLOW, "--icount", "6")
    logged, shown = messages(run.stdout), messages(vcd.read(trace)[pin].text(9600))
    assert shown[0] == logged[0]
    # The console's level keeps debug messages back, and none of these is one.
    wanted = [line for line in logged if re.search("Linux version|ttySC|console|Run /init", line)]
    assert [line for line in wanted if line not in shown] == []
    assert sum("Linux version" in line for line in shown) == 1


def early_boot(vm, trace, *options):
    vm.run("true", "--built-in", "--vcd", trace, *SLOW, "--icount", "6", *options)
    return vcd.read(trace)


def test_earlycon_needs_only_stdout_path(vm, trace):
    pins = early_boot(vm, trace, "--board", "console", "--append", "earlycon")
    text = pins["txb"].text(38400)
    assert 0 <= text.find("Linux version") < text.find("bootconsole [sc26c92] disabled")
    assert "port B was found running, and goes on at 38400 baud" in text
    assert "Run /init" in text


@pytest.mark.parametrize("board, address, stride", [
    ("board-tick", 0x0c000001, 2), pytest.param("a20r", 0x0c000000, 4, marks=pytest.mark.slow)])
def test_earlycon_takes_a_stride(vm, trace, board, address, stride):
    pins = early_boot(vm, trace, "--board", board, "--append",
                      f"earlycon=sc26c92,mmio,{address:#x},stride={stride} keep_bootcon")
    text = pins["txa"].text(9600)
    assert "Linux version" in text and "Run /init" in text


CRASH = ("--board", "rs485", "--module", "tests/modules/crash_in_command.c")


def test_a_panic_in_the_middle_of_a_command_appears_and_reboots(vm, trace):
    run = vm.attempt("insmod /crash_in_command.ko; stty -F /dev/ttySC0", *CRASH, *SLOW,
                     "--append", "console=ttySC1,38400 quiet", "--vcd", trace, "--timeout", 30)
    assert "the guest stopped before the command ended" in run.stderr, run.describe()
    assert "Kernel panic - not syncing: in a command" in vcd.read(trace)["txb"].text(38400)


def test_kgdb_talks_in_the_middle_of_a_command(vm, trace):
    vm.attempt("echo ttySC1,38400 >/sys/module/kgdboc/parameters/kgdboc;"
               "insmod /crash_in_command.ko kgdb=1; stty -F /dev/ttySC0", *CRASH, *SLOW,
               "--vcd", trace, "--timeout", 8, "--icount", "3")
    assert "kdb>" in vcd.read(trace)["txb"].text(38400)
