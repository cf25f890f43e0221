# SPDX-License-Identifier: GPL-2.0-only
"""Board files for sccnxp. tests/guest/test_modem.c tries each of the A20R's modem lines."""

import pytest

from harness.runs import Vm
from test_machines import HELLO

PINS = "cat /sys/kernel/debug/sc26c92/*/pins | grep port || :"
TYPE = "grep -m 1 -o 'uart:[^ ]*' /proc/tty/driver/sc26c92"
IRQ = "cat /sys/class/tty/ttySC0/irq"
DIR_OP0, DIR_OP1, RTS_OP3 = 1 << 24, 2 << 24, 4 << 4


def boot(chip, parameters, script, *options):
    return Vm("--machine", "m68k", "--board", "no-node", "--model", f"chip={chip}",
              "--model", "reg-shift=2", "--module", "tests/modules/sccnxp_a20r.c").run(
        f"insmod /sccnxp_a20r.ko {parameters}; insmod /sc26c92_sccnxp.ko\n{script}", *options)


@pytest.mark.parametrize("name, chip", [
    ("sc2681", "scn2681"), ("sc2692", "scc2692"), ("sc2892", "sc28l92"),
    ("sc68681", "scn68681"), ("sc68692", "scc68692")])
def test_each_name_moves_data_and_can_be_unloaded(name, chip):
    run = boot(chip, f"name={name} mctrl_a=0", f"""
        {TYPE}; {IRQ}
        for round in 1 2; do
            ({HELLO})
            rmmod sc26c92_sccnxp; test ! -e /dev/ttySC0; insmod /sc26c92_sccnxp.ko
        done""")
    assert run.stdout == f"uart:{chip.upper()}\n9\nhellohello"
    assert "check compatible" not in run.log


def test_the_a20r_has_its_pins():
    assert boot("scn2681", "", PINS).stdout.splitlines() == [
        "OP1: port B rts", "OP2: port B dtr", "OP3: port A rts", "OP7: port A dtr",
        "IP0: port B dsr", "IP1: port B cts", "IP2: port B dcd", "IP3: port B rng",
        "IP5: port A dsr", "IP6: port A dcd"]


def test_poll_time_us_leaves_the_interrupt_alone():
    run = boot("scn2681", "poll_time_us=1000", f"{IRQ}; {HELLO}")
    assert (run.stdout, run.stats["interrupts"]) == ("0\nhello", 0)


def test_the_boards_clock_is_found_by_the_devices_name():
    run = boot("sc28l92", "name=sc2892 crystal=7372800",
               f"cat /sys/class/tty/ttySC0/uartclk; {HELLO}", "--model", "clock-frequency=7372800")
    assert run.stdout == "7372800\nhello"


def test_platform_data_is_optional():
    assert boot("scn2681", "no_pdata=1", f"{PINS}; {HELLO}",
                "--model", "reg-shift=0").stdout == "hello"


def test_dir_op_drives_an_rs485_bus_and_says_that_it_replaces_rts():
    run = boot("scn2681", f"mctrl_a={DIR_OP0 | RTS_OP3} mctrl_b={DIR_OP1}", """
        exec 3<>/dev/ttySC0 4<>/dev/ttySC1
        stty 9600 raw -echo <&3; stty 9600 raw -echo <&4
        echo ask >&3; timeout 5 head -n 1 <&4; sleep 1
        timeout 5 head -n 1 <&3
        echo answer >&4; timeout 5 head -n 1 <&3
    """, "--wiring", "rs485")
    # As with sccnxp, a port hears its own echo.
    assert run.stdout.split() == ["ask", "ask", "answer"]
    assert run.log.count("DIR_OP is its RTS, so RTS_OP is not driven") == 1
