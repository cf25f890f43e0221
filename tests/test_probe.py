# SPDX-License-Identifier: GPL-2.0-only
"""A bad node fails the probe with one line that names the cause, and leaves nothing behind."""

import pytest

REG = "reg = <0 0x0c000000 0 0x40>;"
CLOCK = "clock-frequency = <3686400>;"
GOOD = REG + CLOCK
GPIO = "gpio-controller; #gpio-cells = <2>;"

LEFTOVERS = """
    ls /dev /sys/kernel/debug/sc26c92 /sys/bus/platform/drivers/sc26c92
    ls /sys/devices/platform/*duart*/ | sed s/^gpiochip/duart/
    cat /proc/iomem /proc/interrupts
"""


def port(properties):
    return f"#address-cells = <1>; #size-cells = <0>; serial@0 {{ reg = <0>; {properties} }};"


def probe(vm, tmp_path, properties, *options, compatible="nxp,sc26c92", before=":"):
    """Return the driver's messages, having checked that the probe failed cleanly."""
    board = tmp_path / "bad.dtso"
    board.write_text(f"""/dts-v1/; /plugin/;
        &{{/}} {{ duart: duart@c000000 {{ compatible = "{compatible}"; {properties} }}; }};""")
    run = vm.run(f"{before}; dmesg -c >/dev/null; insmod /sc26c92.ko; dmesg >&2; {LEFTOVERS}"
                 "rmmod sc26c92", "--board", board, "--no-load", "--chip", "sc26c92", *options)
    for leftover in ("ttySC", "duart"):
        assert leftover not in run.stdout
    kernel = [line for line in run.stderr.splitlines() if not line.startswith("run-vm: ")]
    # The driver core adds its own line, with the error's number.
    return [line for line in kernel if "duart" in line and "failed with error" not in line]


@pytest.mark.parametrize("properties, options, cause", [
    (CLOCK, [], "no reg property"),
    ("reg = <0 0x0c000000 0 8>;" + CLOCK, [], "reg is too small"),
    (REG, [], "no clock"),
    (REG + "clock-frequency = <14745600>;", ["--model", "clock-frequency=3686400"],
     "14745600 Hz is out of the SC26C92's range"),
    (GOOD, ["--model", "chip=none"], "the window reads 0xFF"),
    (GOOD + "reg-io-width = <2>;", ["--model", "reg-io-width=1"], "reg-io-width 2 does not fit"),
    (GOOD + "nxp,timer-interrupt;", [], "needs nxp,timer-mode"),
    (GOOD + "nxp,interrupt-vector = <64>;", [], "has no vector"),
    (GOOD + 'nxp,output-functions = "op9";', [], "op9 is unknown"),
    (GOOD + GPIO + port("dtr-gpios = <&duart 9 1>;"), [], "line 9 is not an output"),
    (GOOD + GPIO + port("uart-has-rtscts; dtr-gpios = <&duart 0 1>;"), [],
     "OP0 is given to both port A rts and port A dtr"),
    (GOOD + "nxp,recovery-delay-ns = <1001>;", [], "1001 is over 1000"),
], ids=lambda value: value if isinstance(value, str) and ";" not in value else "")
def test_a_bad_node_fails_with_one_line(vm, tmp_path, properties, options, cause):
    [line] = probe(vm, tmp_path, properties, *options)
    assert cause in line


def test_a_smaller_fifo_than_the_named_chips_fails_with_one_line(vm, tmp_path):
    [line] = probe(vm, tmp_path, GOOD, "--model", "chip=xr88c92", compatible="exar,xr88c192")
    assert "not an XR88C192" in line


@pytest.mark.parametrize("named, fitted", [("xr88c92", "xr88c192"), ("scn68681", "sc68c92")])
def test_a_larger_fifo_only_warns(vm, named, fitted):
    run = vm.run("exec 3</dev/ttySC1; echo works >/dev/ttySC0; head -n 1 <&3",
                 "--chip", named, "--model", f"chip={fitted}")
    assert run.stdout == "works\n"
    assert "check compatible" in run.log


@pytest.mark.parametrize("name", ["dtr", "rs485-term"])
def test_a_deferred_probe_changes_nothing(vm, tmp_path, name):
    board = tmp_path / "late.dtso"
    board.write_text(f"""#include "late-supply.dtso"
        &duart {{ /delete-property/ reset-gpios; serial@1 {{ {name}-gpios = <&late 0 0>; }}; }};""")
    options = "--board", board, "--append", "fw_devlink=off"
    run = vm.run("cat /sys/kernel/debug/devices_deferred", *options)
    assert f"waiting for {name}" in run.stdout
    assert run.stats["bus_accesses"] == 0


def test_an_interrupt_that_cannot_be_shared_fails_with_one_line(vm, tmp_path):
    # The RTC has it. The core says so too, with a stack on the debug kernel.
    lines = probe(vm, tmp_path, GOOD + "interrupts = <0 2 4>;", "--model", "irq=none")
    [line] = [line for line in lines if "genirq" not in line]
    assert "cannot get interrupt" in line


def test_a_port_number_that_is_too_high_fails_with_one_line(vm, tmp_path):
    alias = '}; aliases { serial16 = "/duart@c000000/serial@0";'
    [line] = probe(vm, tmp_path, GOOD + port("") + alias)
    assert "port A: its number, 16, is over 15" in line


def test_a_window_of_zeros_fails_with_one_line(vm, tmp_path):
    [line] = probe(vm, tmp_path, GOOD, before="line-tester fault bus-00")
    assert "the window reads 0x00" in line


def test_a_modem_line_on_a_sleeping_controller_fails_with_one_line(vm, tmp_path):
    # The first brace closes the chip's node, and the chip's own closes the simulator's.
    bank = f"slow: bank {{ {GPIO} ngpios = <4>; }};"
    simulator = '}; sim { compatible = "gpio-simulator"; ' + bank
    [line] = probe(vm, tmp_path, GOOD + port("dtr-gpios = <&slow 0 1>;") + simulator,
                   before="modprobe gpio-sim")
    assert "dtr-gpios is on a controller that sleeps" in line
