# SPDX-License-Identifier: GPL-2.0-only
"""The bench's cables and transceivers go to the pins that the tree names."""

import pytest

from vm import options

EXCHANGE = """
    exec 3<>/dev/ttySC0 4<>/dev/ttySC1
    stty raw -echo clocal <&3; stty raw -echo clocal <&4
    echo ping >&3; timeout 1 head -n 1 <&4; sleep 0.1
    echo pong >&4; timeout 1 head -n 1 <&3
"""


def board(folder, base, a, b):
    (folder / "board.dtso").write_text(f"""#include "{base}.dtso"
        &{{/}} {{
        #include "bench-gpio.dtsi"
        }};
        &duart {{ serial@0 {{ {a} }}; serial@1 {{ {b} }}; }};""")
    return "--board", folder / "board.dtso"


@pytest.mark.parametrize("a, b", [
    ("rts-gpios = <&duart 4 1>;", "rts-gpios = <&duart 0 1>;"),
    ("rts-gpios = <&duart 6 0>;", "rs485-rts-active-low;"),
    ("rts-gpios = <&bench_gpio 3 1>;", "rts-gpios = <&bench_gpio 4 0>; rs485-rts-active-low;"),
], ids=["other-pins", "active-high", "other-controller"])
def test_a_transceiver_has_the_trees_enable(vm, tmp_path, a, b):
    run = vm.run(EXCHANGE + "line-tester restore" + EXCHANGE, *board(tmp_path, "rs485", a, b),
                 "--wiring", "rs485")
    assert run.stdout.split() == 2 * ["ping", "pong"]


def test_the_hardware_can_differ_from_the_tree(vm):
    run = vm.run(f"sh -ec '{EXCHANGE}' || echo silence", "--board", "rs485", "--wiring", "rs485",
                 "--model", "pins-a=rts:op4")
    assert run.stdout == "silence\n"


def asserted(vm, *words):
    """Return port A's lines while it alone is open, and then while port B is open too."""
    show = "sleep 0.1; grep '^0:' /proc/tty/driver/sc26c92"
    run = vm.run(f"exec 3</dev/ttySC0; {show}; exec 4</dev/ttySC1; {show}", *words)
    return [set(line.split()[-1].split("|")) for line in run.stdout.splitlines()]


def test_a_null_modem_goes_to_scattered_pins(vm):
    # Its port A has no CTS, which reads as asserted.
    assert asserted(vm, "--board", "a20r") == [{"RTS", "DTR", "CTS"},
                                               {"RTS", "DTR", "CTS", "DSR", "CD"}]


def test_a_plug_joins_lines_of_another_controller(vm):
    assert asserted(vm, "--board", "foreign-lines", "--wiring", "loopback")[0] == {
        "RTS", "DTR", "CTS", "DSR", "CD"}


def test_a_line_that_no_wire_reaches_is_named(vm, tmp_path):
    run = vm.attempt("true", *board(tmp_path, "sc26c92", "dtr-gpios = <&duart 9 1>;", ""))
    assert "no wire reaches dtr-gpios of /serial@c000000/serial@0" in run.stderr


@pytest.mark.parametrize("change, words", [
    ("reg = <0 0x0c008000 0 0x10>;", "/serial@c000000 gets no chip"),
    ("interrupts = <0 77 4>;", "the interrupt of /serial@c000000 is not wired")])
def test_a_node_beside_the_bench_is_named(vm, tmp_path, change, words):
    (tmp_path / "board.dtso").write_text(f'#include "sc26c92.dtso"\n&duart {{ {change} }};')
    assert words in vm.run("true", "--board", tmp_path / "board.dtso", "--no-load").stderr


@pytest.mark.parametrize("pins", ["rts", "rts:ip0", "cts:op0", "dtr:op8", "dcd:ip2:high", "ri:ip1",
                                  "rts:op1+"])
def test_wrong_pins_are_refused(vm, pins):
    run = vm.attempt("true", "--model", f"pins-b={pins}")
    assert run.status == options.FAILED and "pins-b: '" in run.stderr
