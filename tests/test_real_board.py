# SPDX-License-Identifier: GPL-2.0-only
"""What a real board has and a kind bench lacks: a hasty bus, and a crystal that others use."""

import pytest

TRAFFIC = """
    exec 3<>/dev/ttySC0 4<>/dev/ttySC1
    stty 38400 raw -echo crtscts <&3; stty 38400 raw -echo <&4
    seq 100 >sent; cat sent >&3 & timeout 20 head -n 100 <&4 | cmp - sent
"""
TRACE_WRITES = ("--qemu-arg=-trace", "--qemu-arg=uart_chip_write")
POWER_DOWN = "register 0x2 takes 0xe0"


def board_with(tmp_path, properties):
    board = tmp_path / "board.dtso"
    board.write_text(f'#include "sc26c92.dtso"\n&duart {{ {properties} }};')
    return board


@pytest.mark.parametrize("chip, ns", [("scn68681", 90), ("xr88c92", 100)])
def test_a_property_gives_the_recovery_that_the_bus_does_not(vm, tmp_path, chip, ns):
    hasty = "--chip", chip, "--model", "bus-recovery-ns=0", "--icount", "0"
    assert "bus-recovery" in vm.attempt(TRAFFIC, *hasty).stderr
    vm.run(TRAFFIC, *hasty, "--board", board_with(tmp_path, f"nxp,recovery-delay-ns = <{ns}>;"))


@pytest.mark.parametrize("allowed", [False, True])
def test_the_oscillator_stops_only_if_the_tree_allows(vm, tmp_path, allowed):
    run = vm.run("stty -F /dev/ttySC0; echo +2 >/sys/class/rtc/rtc0/wakealarm;"
                 "echo freeze >/sys/power/state", "--chip", "sc26c92", *TRACE_WRITES,
                 "--board", board_with(tmp_path, "nxp,power-down;" if allowed else ""))
    assert (POWER_DOWN in run.stderr) == allowed


def test_an_oscillator_that_does_not_start_is_named(vm, tmp_path):
    run = vm.attempt("stty -F /dev/ttySC0", "--chip", "sc26c92",
                     "--board", board_with(tmp_path, "nxp,power-down;"),
                     "--model", "oscillator-start-us=60000000")
    assert "the oscillator does not start; check the crystal" in run.log


def test_output_from_another_cpu_does_not_disturb_the_probe(vm):
    start = "; ".join(f"devmem {0x0c000000 + reg} 8 {value}" for reg, value in
                      [(10, 0x10), (8, 0x13), (8, 0x07), (9, 0xbb), (10, 0x04)])
    run = vm.run(f"""
        {start}
        insmod /boot_console.ko address={0x0c000008} chatter=1
        for i in 1 2 3 4 5; do
            insmod /sc26c92.ko; test -c /dev/ttySC1; rmmod sc26c92
        done
        cat /sys/module/boot_console/parameters/hangs
        rmmod boot_console
    """, "--no-load", "--wiring", "none", "--module", "tests/modules/boot_console.c",
                 "--cpus", "2", "--icount", "off", "--append", "loglevel=3")
    assert run.stdout == "0\n"
