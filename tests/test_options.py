# SPDX-License-Identifier: GPL-2.0-only
"""Each Kconfig option leaves its feature out, and the rest works without it."""

import pytest

from benchmark import footprint
from vm import kernel, machines, modules, sources
from vm.builtin import OPTIONS

# Each succeeds only if its feature is there.
SIGNS = {
    "CONSOLE": "grep -q ttySC1 /proc/consoles",
    "GPIO": "test -d /sys/bus/platform/drivers/sc26c92/*/gpiochip*",
    "MODEM": "stty -F /dev/ttySC0 crtscts && stty -F /dev/ttySC0 -crtscts",
    "RS485": "rs485-flags 1",
    "MULTIDROP": "rs485-flags 65",
    "DIAGNOSTICS": "test -d /sys/kernel/debug/sc26c92 -o -d /sys/kernel/tracing/events/sc26c92",
}
BUILT_ON = {"MODEM": {"RS485", "MULTIDROP"}, "RS485": {"MULTIDROP"}}
MODEM_WARNING = "is ignored: built without SERIAL_SC26C92_MODEM"

CROSSING = """
    exec 3<>/dev/ttySC0 4<>/dev/ttySC1
    stty 9600 raw -echo <&3; stty 9600 raw -echo <&4
    seq 500 >sent; cat sent >&3 & timeout 20 head -n 500 <&4 | cmp - sent
"""


def built(guest, without):
    settings = tuple(f"CONFIG_SERIAL_SC26C92_{name}=n" for name in without)
    return modules.build(guest, "driver-options", sources.contents(sources.driver()),
                         variables=("W=1", *settings)) / "sc26c92.ko"


@pytest.fixture
def console_only():
    return built(kernel.Kernel(machine=machines.ALL["m68k"]), OPTIONS[1:])


@pytest.mark.parametrize("without", [
    pytest.param([], id="nothing"), pytest.param(OPTIONS, id="all"),
    *(pytest.param([name], id=name, marks=pytest.mark.slow) for name in OPTIONS)])
def test_what_is_left_out(vm, without, capfd):
    module = built(kernel.Kernel(), without)
    assert "warning" not in capfd.readouterr().err
    script = "".join(f"\nif {sign}; then echo {name}; fi" for name, sign in SIGNS.items())
    run = vm.run(f"insmod /host/sc26c92.ko {CROSSING} {script}", "--no-load", "--copy", module,
                 "--append", "console=ttySC1 loglevel=1",
                 "--program", "tests/guest/rs485-flags.c")
    gone = set(without).union(*(BUILT_ON.get(name, ()) for name in without))
    assert set(run.stdout.split()) == set(OPTIONS) - gone


def test_an_rs485_board_is_refused_without_rs485(vm):
    run = vm.run("insmod /host/sc26c92.ko; dmesg; test ! -e /dev/ttySC0", "--no-load",
                 "--copy", built(kernel.Kernel(), OPTIONS), "--board", "rs485")
    assert "port A is RS-485: built without SERIAL_SC26C92_RS485" in run.stdout


def test_a_console_only_build_is_small(console_only):
    size = footprint.text_bytes(console_only, machines.ALL["m68k"])
    print(size, "bytes")
    assert 8 * 1024 < size <= 32 * 1024


def test_a_console_only_build_works_on_the_68040(vm, console_only):
    run = vm.run(f"insmod /host/sc26c92.ko {CROSSING} dmesg",
                 "--machine", "m68k", "--no-load", "--copy", console_only)
    assert MODEM_WARNING in run.stdout
