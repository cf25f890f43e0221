# SPDX-License-Identifier: GPL-2.0-only
"""Declaring chips with sc26c92_card's parameters, or with a board file."""

import re

import pytest

from harness import manual
from harness.runs import Vm
from test_machines import HELLO

# A chip that nothing has declared
UNDECLARED = ("--board", "no-node", "--model", "chip=sc26c92")
AT = "address=0x0c000000"
CARD = "insmod /sc26c92_card.ko"
PINS = "cat /sys/kernel/debug/sc26c92/*/pins"

MISTAKES = {
    "": "give the chip's address= or port=",
    "irq=5": "give the chip's address= or port=",
    "address=0": "give either address= or port=",
    f"{AT} port=0x200": "give either address= or port=",
    "address=c000000": "chip 1: address=c000000: give a number",
    "address=0x0c000000,banana": "chip 2: address=banana: give a number",
    "address=0x0c000000,0x0c000008": "chip 2: address=0x0c000008: it overlaps chip 1",
    "port=0xfff8": "port=0xfff8: give a number from 0 to 65520",
    "port=0x200 width=2 stride=2": "width=2: an I/O port is one byte wide",
    f"{AT} chip=sc26c93": "chip=sc26c93: no such chip",
    f"{AT} irq=5,7": "irq= has 2 values; give one, or one for each chip (1)",
    "address=1,2,3,4,5": "address= has too many values; the limit is 4 chips",
    f"{AT} irq=-1": "irq=-1: give a number",
    f"{AT} stride=3": "stride=3: give a power of 2 from 1 to 256",
    f"{AT} stride=0": "stride=0: give a power of 2",
    f"{AT} width=8": "width=8: give a power of 2 from 1 to 4",
    f"{AT} width=2": "width=2: stride= and address= must be multiples",
    f"{AT} big_endian=maybe": "big_endian=maybe: give 0 or 1",
    f"{AT} crystal=3.6864": "crystal=3.6864: give a number",
    f"{AT} crystal=none": "crystal=none: give a number",
    f"{AT} vector=256": "vector=256: give a number from 0 to 255",
    f"{AT} timer=8": "timer=8: give a number from 0 to 7",
    f"{AT} outputs={'+'.join('x' * 9)}": "the chip has only 8 outputs",
    f"{AT} pins_a=ri:ip2": "pins_a=ri:ip2: give rtscts, or rts, cts",
    f"{AT} pins_a=dtr": "dtr needs a pin from op0 to op7",
    f"{AT} pins_a=dtr:ip2": "dtr needs a pin from op0 to op7",
    f"{AT} pins_b=dcd:ip7": "dcd needs a pin from ip0 to ip6",
    f"{AT} pins_b=dcd:ip3:inverted": "only :high can follow a pin",
    f"{AT} pins_b=rtscts+rs485:op4": "rts is given twice",
    # These the driver finds.
    f"{AT} crystal=14745600": "out of the SC26C92's range",
    f"{AT} pins_b=dtr:op2": "OP2 is given to both port A dtr and port B dtr",
    f"{AT} outputs=op9": "op9 is unknown",
    f"{AT} irq=9999": "cannot get interrupt 9999",
    "address=0x0c001000": "no chip answers",
}


@pytest.fixture(scope="module")
def refusals():
    """What each mistake logs, and what is left of it"""
    run = Vm(*UNDECLARED).run("".join(f"""
        dmesg -c >/dev/null; {CARD} {words} 2>/dev/null || true
        dmesg | grep -vE 'failed with error|failed to claim|taints' || true
        ls /dev | grep ttySC || true
        rmmod sc26c92_card 2>/dev/null || true
        ls /sys/bus/platform/devices /sys/kernel/software_nodes | grep -E '^(sc26|node)' || true
        echo ===""" for words in MISTAKES))
    return dict(zip(MISTAKES, run.stdout.split("===\n")))


@pytest.mark.parametrize("words", MISTAKES)
def test_a_wrong_parameter_gets_one_line_and_leaves_nothing(refusals, words):
    [line] = refusals[words].splitlines()
    assert MISTAKES[words] in line


def test_an_address_alone_means_what_it_did_in_the_first_release():
    run = Vm(*UNDECLARED).run(f"""
        {CARD} address={0x0c000000}
        ls /sys/bus/platform/drivers/sc26c92 | grep auto; cat /sys/class/tty/ttySC0/irq
        {PINS} | grep port
        ({HELLO})
        rmmod sc26c92_card; test ! -e /dev/ttySC0""")
    assert re.fullmatch(r"sc26c92\.\d\.auto\n0\nOP0: port A rts\nOP2: port A dtr\n"
                        r"IP0: port A cts\nhello", run.stdout)


def test_four_different_chips_each_get_their_own_values():
    chips = ["scn68681", "xr88c192", "sc68c92", "xr88c92"]
    run = Vm("--machine", "m68k", "--board", "no-node").run(f"""
        {CARD} chip={",".join(chips).upper()} irq=9,0,11,11 stride=2,1,1,4 vector=0x45,,none, \\
            address=0xff100001,0xff101000,0xff102000,0xff103000 crystal=,7372800,, \\
            pins_a=none pins_b=none,,DCD:IP3:high,
        grep -o 'uart:.*irq:[0-9]*' /proc/tty/driver/sc26c92 >&2
        devmem 0xff100019 8; {PINS} | grep port
        """ + "".join(re.sub(r"SC(\d)", lambda n: f"SC{int(n[1]) + first}", HELLO)
                      for first in (0, 2, 4, 6)),
        *(word for slot, chip in enumerate(chips) for word in ("--model", f"{slot}:chip={chip}")),
        *(word for setting in ("0:offset=1", "0:reg-shift=1", "1:irq=none", "3:irq=2",
                               "1:clock-frequency=7372800", "3:reg-shift=2")
          for word in ("--model", setting)))
    assert run.stdout == "0x45\nIP3: port B dcd\n" + 4 * "hello"
    assert re.findall(r"uart:(\w+) .*irq:(\d+)", run.stderr)[::2] == list(
        zip(map(str.upper, chips), ["9", "0", "11", "11"]))


def test_the_manuals_commands_work_with_busybox():
    run = Vm("--machine", "m68k", *UNDECLARED, "--no-load").run(
        manual.block("card", "address=0xff100000") + HELLO)
    assert run.stdout == "hello"


@pytest.mark.slow
def test_the_manuals_isa_card_works_from_modprobe_conf():
    run = Vm("--machine", "x86", *UNDECLARED, "--model", "1:chip=sc26c92", "--no-load").run(f"""
        mkdir -p /etc/modprobe.d
        cat >/etc/modprobe.d/sc26c92.conf <<END\n{manual.block("card", "options sc26c92_card")}END
        modprobe sc26c92_card; cat /sys/class/tty/ttySC[02]/irq; {HELLO}""")
    assert run.stdout == "5\n7\nhello"


def test_built_in_it_is_silent_until_it_gets_a_parameter():
    built_in = Vm(*UNDECLARED, "--built-in")
    assert "sc26c92_card" not in built_in.run("test ! -e /dev/ttySC0").log
    assert built_in.run(HELLO, "--append", f"sc26c92_card.{AT}").stdout == "hello"
    wrong = built_in.run("test ! -e /dev/ttySC0",
                         "--append", f"sc26c92_card.{AT} sc26c92_card.crystal=4M")
    assert wrong.log.count("sc26c92_card: chip 1: crystal=4M: give a number") == 1


def test_the_example_of_a_board_file_works():
    run = Vm("--machine", "m68k", *UNDECLARED, "--module", "examples/board_file.c").run(
        f"insmod /board_file.ko; {PINS} | grep -c 'port A'; {HELLO}")
    assert run.stdout == "3\nhello"
