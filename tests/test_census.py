# SPDX-License-Identifier: GPL-2.0-only
"""The census tells the readings apart on the model, each way, and leaves the chip working."""

import re

import pytest

from harness import manual
from test_real_board import board_with
from test_selftest import program  # noqa: F401

EVERY_CHIP = {"break-flag-stays", "break-sets-fe", "short-break-end", "disable-keeps-waiting",
              "enable-sets-txemt", "cts-holds-in-shifter", "late-disable-negates-rts"}
PHILIPS = EVERY_CHIP | {"underrun-negates-rts"}
WATCHDOG = {"empty-watchdog", "read-restarts-watchdog"}
# The properties that change each chip
QUESTIONS = {
    "sc26c92": PHILIPS | WATCHDOG | {"disabled-rx-interrupts", "ports-need-clock"},
    "sc68c92": PHILIPS | WATCHDOG | {"tx-interrupt-is-txrdy", "regular-rates"},
    "scn68681": PHILIPS,
    "xr88c92": EVERY_CHIP | WATCHDOG | {"turnaround-drains", "ports-need-clock"},
}
WORKS = """
    for port in 0 1; do
        exec 3<>/dev/ttySC$port
        stty 9600 raw -echo <&3; echo works >&3; timeout 5 head -n 1 <&3
    done
"""


def answers(text):
    assert all(re.fullmatch(r"--model [\w-]+=\w+|# .*|works", line) for line in text.splitlines())
    return dict(re.findall(r"^--model (.*)=(.*)", text, re.MULTILINE))


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("chip", QUESTIONS)
def test_it_finds_what_the_model_was_told(vm, program, tmp_path, chip, flipped):  # noqa: F811
    # Neighbours differ, so that no answer can stand in for another.
    told = {name: "on" if (number % 2) ^ flipped else "off"
            for number, name in enumerate(sorted(QUESTIONS[chip]))}
    start_us = 25000 if flipped else 0
    command = manual.block("selftest", "--census").replace("ttySC0", f"ttySC{int(flipped)}")
    run = vm.run(f"cd /host; {command}{WORKS}", "--copy", program, "--chip", chip,
                 "--wiring", "loopback", "--icount", "5",
                 "--board", board_with(tmp_path, "nxp,power-down;"),
                 *(word for name, value in {**told, "oscillator-start-us": start_us}.items()
                   for word in ("--model", f"{name}={value}")))
    print(run.stdout)
    found = answers(run.stdout)
    assert {name: found.get(name) for name in told} == told
    if "ports-need-clock" in told:
        assert start_us < int(found["oscillator-start-us"]) < start_us + 3000
    assert run.stdout.endswith("works\nworks\n")


def test_without_a_plug_it_says_what_is_left_and_spares_the_other_port(vm, program):  # noqa: F811
    run = vm.run("""
        exec 3<>/dev/ttySC1; stty 115200 raw -echo <&3
        /host/sc26c92-selftest --census /dev/ttySC0
        echo works >&3; timeout 5 head -n 1 <&3
    """, "--copy", program, "--wiring", "loopback", "--icount", "5", "--chip", "sc26c92")
    assert answers(run.stdout)["break-flag-stays"] == "off"
    assert "underrun-negates-rts is not known: it needs --plug" in run.stdout
    assert "oscillator-start-us is not known: it needs nxp,power-down" in run.stdout
    assert run.stdout.endswith("works\n")


def test_it_refuses_a_port_in_use_and_a_missing_plug(vm, program):  # noqa: F811
    run = vm.run("""
        /host/sc26c92-selftest --census --plug /dev/ttySC0 || echo $?
        /host/sc26c92-selftest --census /dev/ttySC0 3</dev/ttySC0 || echo $?
    """, "--copy", program, "--wiring", "none", "--icount", "5")
    assert "IP0 does not follow OP0. Fit the plug, or leave out --plug.\n1\n" in run.stdout
    assert "Another program, or kgdb, has /dev/ttySC0. Stop it first.\n1\n" in run.stdout
