# SPDX-License-Identifier: GPL-2.0-only
"""Each recipe of the manual works as it is printed."""

import json
import re
import shlex

import pytest

from harness import manual
from vm import vcd


def recipe(*words):
    return "".join(manual.block("recipes", word) for word in words)


def options_of(word, *packages):
    """Return the options of the page's run-vm, with only the packages that a test needs."""
    command = recipe(word).replace("\\\n", "")
    assert set(packages) <= set(re.findall(r"--package (\S+)", command))
    _, *words = shlex.split(re.sub(r"--package \S+", "", command))
    return [*words, *(f"--package={name}" for name in packages), "--chip", "sc26c92"]


@pytest.mark.slow
def test_a_modbus_master_reads_a_slave(vm):
    run = vm.run(recipe("mbpoll -1"),
                 *options_of("gateway", "mbpoll", "python3-pymodbus", "python3-serial"))
    assert re.findall(r"^\[\d+\]:\s+(\d+)", run.stdout, re.MULTILINE) == ["10", "20", "30"]


def test_gpsd_has_a_fix_and_the_kernel_times_its_pulse(vm, tmp_path):
    run = vm.run(recipe("pps-ldisc", "gps-receiver", "WATCH") + """
        for second in 1 2 3 4 5; do cat /sys/class/pps/pps0/assert; sleep 1; done >&2
    """, *options_of("gateway", "gpsd"), "--vcd", tmp_path / "pins")
    reports = [json.loads(line) for line in run.stdout.splitlines()]
    fixes = [report for report in reports if report["class"] == "TPV" and "lat" in report]
    assert fixes and all(fix["lat"] == pytest.approx(51.4779) for fix in fixes)
    assert reports[-1]["class"] == "PPS" and reports[-1]["device"] == "/dev/ttySC2"

    # The kernel's stamps are as far apart as the edges were, within 0.1 ms.
    stamps = [(int(seconds + ns), int(number)) for seconds, ns, number
              in re.findall(r"^(\d+)\.(\d{9})#(\d+)$", run.stderr, re.MULTILINE)]
    edges = vcd.read(tmp_path / "pins")["chip1_ip0"].edges(1)
    span, pulses = (last - first for first, last in zip(stamps[0], stamps[-1]))
    assert pulses >= 3
    assert min(abs(b - a - span) for a, b in zip(edges, edges[pulses:])) < 100_000


def test_ser2net_carries_a_request_and_its_answer(vm):
    run = vm.run(recipe("ser2net.yaml", "pong") + "line-tester --slot 1 heard b",
                 *options_of("gateway", "ser2net"))
    assert run.stdout == "pong\nping\\x0a\n"


def test_a_user_logs_in(vm):
    run = vm.run("line-tester --slot 1 format b 115200 8N1\n" + recipe("setsid getty") + r"""
        for typed in user 'echo I am $(id -un)'; do
            sleep 1
            line-tester --slot 1 send b "$typed\r"
        done
        sleep 1
        line-tester --slot 1 heard b
    """, *options_of("gateway"))
    assert "login: user" in run.stdout and r"I am user\x0d\x0a" in run.stdout


def test_the_gateways_led_lights(vm):
    run = vm.run("""
        for brightness in 0 1 0; do
            echo $brightness >/sys/class/leds/status/brightness
            line-tester --slot 1 level op7
        done
    """, *options_of("gateway"))
    assert run.stdout.split() == ["1", "0", "1"]


def test_a_midi_note_goes_out_at_31250_baud(vm, tmp_path):
    vm.run(recipe("spd_cust"), *options_of("--clock"), "--vcd", tmp_path / "pins")
    line = vcd.read(tmp_path / "pins")["txa"]
    # The start bit and four zeros
    assert line.edges(1)[0] - line.edges(0)[0] == pytest.approx(5 * 32_000, abs=500)
    assert [byte for _, byte in line.characters(31250)] == [0x90, 0x3c, 0x40]


def test_a_dmx_packet_has_its_break_and_its_levels(vm, tmp_path):
    run = vm.run("line-tester format a 250000 8N2\n" + recipe("dmx /dev") + "line-tester heard a",
                 *options_of("--clock"), "--vcd", tmp_path / "pins")
    assert run.stdout == "<break>\\x00\\xff\\x80\\x00\n"
    line = vcd.read(tmp_path / "pins")["txa"]
    begin, start_code = line.edges(0)[:2]
    end = next(time for time in line.edges(1) if time > begin)
    assert end - begin >= 92_000 and start_code - end >= 12_000


def test_dmx_says_that_the_usual_crystal_will_not_do(vm):
    run = vm.attempt(recipe("dmx /dev"), "--program", "examples/dmx.c")
    assert run.status == 1 and "cannot make 250000 baud" in run.stderr
