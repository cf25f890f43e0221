# SPDX-License-Identifier: GPL-2.0-only
"""The self-test passes on sound boards, and names the fault of miswired ones."""

import os
import re
import subprocess
from dataclasses import dataclass

import pytest

from harness import manual
from vm import host, machines, options, packages, vcd

A, B = "/dev/ttySC0", "/dev/ttySC1"
QUICK = "./sc26c92-selftest --quick"
PLUG = f"{QUICK} --plug {A}"

# after WORDS COMMAND passes its input on, and runs the command once a line has the words.
PRELUDE = """
cd /host
set +e -o pipefail
after() {
    while IFS= read -r line; do
        echo "$line"
        case $line in *"$1"*) eval "$2";; esac
    done
}
"""


@dataclass
class Report:
    text: str
    status: int

    def __post_init__(self):
        print(self.text)

    @property
    def failures(self):
        found = re.findall(r"^not ok \d+ - (.*)((?:\n# .*)+)", self.text, re.MULTILINE)
        return {check: why.replace("\n# ", " ") for check, why in found}

    @property
    def skips(self):
        return dict(re.findall(r"^ok \d+ - (.*) # SKIP (.*)", self.text, re.MULTILINE))

    def assert_tap(self, checks=None):
        numbers = [int(n) for n in re.findall(r"^(?:not )?ok (\d+) - ", self.text, re.MULTILINE)]
        assert self.text.startswith("TAP version 13\n")
        assert numbers == list(range(1, (checks or len(numbers)) + 1))
        assert f"\n1..{len(numbers)}\n" in self.text

    def assert_passes(self, checks, skipped=()):
        self.assert_tap(checks)
        assert (self.status, self.failures, set(self.skips)) == (0, {}, set(skipped))

    def assert_blames(self, check, words, alone=True):
        self.assert_tap()
        assert self.status == 1
        assert next(iter(self.failures)) == check
        assert words in self.failures[check]
        assert not alone or len(self.failures) == 1


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    packages.install(*machines.DEFAULT.compiler_packages)
    folder = tmp_path_factory.mktemp("selftest")
    done = host.check("sh", "-ec", manual.block("selftest", "make selftest"), cwd=host.ROOT,
                      env={"OUTPUT": str(folder)})
    assert done.stderr == ""
    return folder / "sc26c92-selftest"


def run_each(vm, program, scripts, *words):
    """Run scripts in one guest, each on a mended board, and return their reports."""
    steps = "".join(f"(\n{script}\n) 2>&1; echo \"=== $?\"; line-tester restore\n"
                    for script in scripts)
    run = vm.run(f"exec busybox ash -c \"$(cat <<'END'\n{PRELUDE}{steps}END\n)\"",
                 "--copy", program, *words)
    found = re.findall(r"(.*?)=== (\d+)\n", run.stdout, re.DOTALL)
    assert len(found) == len(scripts)
    return [Report(text, int(status)) for text, status in found]


def run_one(vm, program, script, *words):
    return run_each(vm, program, [script], *words)[0]


def test_the_program_is_static(program):
    headers = host.run(f"{machines.DEFAULT.cross_compile}readelf", "--file-header", "--segments",
                       program)
    assert "AArch64" in headers and "INTERP" not in headers


@pytest.mark.slow
def test_a_sound_board_passes_with_no_wiring_and_txd_stays_idle(vm, program, tmp_path):
    script = manual.block("selftest", "./sc26c92-selftest\n")
    report = run_one(vm, program, script, "--wiring", "none", "--vcd", tmp_path / "pins")
    report.assert_passes(14)
    assert re.findall(r"measures (\S+) MHz", report.text) == ["3.686", "3.686"]
    assert len(re.findall(r"Timed: .* 1200 .* 9600 .*38400", report.text)) == 2
    pins = vcd.read(tmp_path / "pins")
    assert not pins["txa"].edges(0) and not pins["txb"].edges(0)


def test_a_cable(vm, program):
    sound, crossed = run_each(vm, program, [
        manual.block("selftest", "--cable"),
        f"line-tester connect rxb open; line-tester connect rxa txa\n"
        f"line-tester drive ip0 1; line-tester drive ip1 1; {QUICK} --cable"])
    sound.assert_passes(18)
    crossed.assert_blames("ttySC1: RxD", "ttySC0 hears itself: it has a plug", alone=False)


def test_it_passes_in_real_time_on_a_busy_host(vm, program):
    hogs = [subprocess.Popen(["sh", "-c", "while :; do :; done"])
            for _ in os.sched_getaffinity(0)]
    try:
        report = run_one(vm, program, f"./sc26c92-selftest --plug {A}", "--real-time",
                         "--wiring", "loopback")
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    report.assert_passes(12)


def rs485_board(folder, changes):
    (folder / "bus.dtso").write_text(f'#include "rs485.dtso"\n&duart {{ {changes} }};')
    return "--board", folder / "bus.dtso", "--wiring", "rs485"


def test_it_finds_a_port_that_jams_an_rs485_bus(vm, program, tmp_path):
    board = rs485_board(tmp_path,
                        "serial@0 { /delete-property/ linux,rs485-enabled-at-boot-time; };")
    report = run_one(vm, program, f"{QUICK} --cable", *board)
    report.assert_blames("ttySC1: RxD", "ttySC0 is not in RS-485 mode, but ttySC1 is")


@pytest.mark.parametrize("channels, blamed", [("0", "ttySC0"), ("1", "ttySC1"),
                                              ("01", "each port")])
def test_it_finds_an_inverted_rs485_enable(vm, program, tmp_path, channels, blamed):
    board = rs485_board(tmp_path, "".join(f"serial@{n} {{ rts-gpios = <&duart {n} 0>; }};"
                                          for n in channels))
    report = run_one(vm, program, f"{QUICK} --cable", *board,
                     "--model", "pins-a=rts:op0", "--model", "pins-b=rts:op1")
    report.assert_tap()
    assert report.status == 1 and report.failures
    assert all(f"enable of {blamed} is inverted" in why for why in report.failures.values())


def test_it_follows_the_ports_name(vm, program):
    report = run_one(vm, program, QUICK, "--param", "name=ttyXR")
    report.assert_passes(8)
    assert "ttyXR1: clock" in report.text


# The script, the check that must fail, and words of its explanation
FAULTS = {
    "no_port": (f"{QUICK} /dev/ttySC7", "ttySC7: open", "There is no /dev/ttySC7. Load"),
    "no_right": (f"chmod 600 {A}; su user -c '{QUICK} {A}'", "ttySC0: open", "You may not open"),
    "bad_path": (f"{QUICK} /dev/null/ttySC0", "ttySC0: open", "Not a directory"),
    "other_driver": (f"{QUICK} /dev/ttyAMA0", "ttyAMA0: open", "not a port of the sc26c92"),
    "locked": (f"{QUICK} {A} | after ': open' '{QUICK} {A} >/tmp/second; echo $? >/tmp/status' "
               ">/dev/null; cat /tmp/second; exit $(cat /tmp/status)", "ttySC0: open",
               "Another program has locked"),
    "rxd_open": (f"line-tester connect rxa open; {PLUG}", "ttySC0: RxD",
                 "RxD is not connected to TxD of ttySC0"),
    "rxd_low": (f"line-tester drive rxa 0; {PLUG}", "ttySC0: RxD", "RxD is held low"),
    "rxd_noisy": (f"{PLUG} | after measures 'sleep 0.25; line-tester drive rxa 0; sleep 0.01; "
                  "line-tester connect rxa txa'", "ttySC0: RxD", "Check for noise, the ground"),
    "cts_open": (f"line-tester connect ip0 open; {PLUG}", "ttySC0: CTS",
                 "CTS is not connected to RTS of ttySC0"),
    "cts_tied": (f"line-tester drive ip0 0; {PLUG}", "ttySC0: CTS", "CTS stays on while RTS"),
    "cts_on_dtr": (f"line-tester connect ip0 op2; {PLUG}", "ttySC0: CTS", "CTS follows DTR"),
    "dsr_open": (f"line-tester connect ip4 open; {PLUG}", "ttySC0: DSR",
                 "DSR is not connected to DTR"),
    "dcd_on_rts": (f"line-tester connect ip2 op0; {PLUG}", "ttySC0: DCD", "DCD follows RTS"),
    "cts_sticks": (f"{PLUG} | after ': DSR' 'line-tester drive ip0 0'", "ttySC0: flow control",
                   "CTS does not stop the transmitter"),
    "rts_sticks": (f"{PLUG} | after ': DCD' 'sleep 0.5; line-tester drive ip0 0'",
                   "ttySC0: flow control", "CTS stays on although the buffer"),
    "cts_breaks": (f"{PLUG} | after ': DCD' 'sleep 0.5; line-tester drive ip0 1'",
                   "ttySC0: flow control", "that CTS comes back on"),
    "busy": (f"{QUICK} {A} | after ': interrupt' 'sleep 0.2; killall -STOP sc26c92-selftest; "
             "sleep 2; killall -CONT sc26c92-selftest'", "ttySC0: clock", "too busy"),
    "no_clock": (f"line-tester fault tx-stuck-a; {PLUG}", "ttySC0: transmitter",
                 "it has no clock"),
    "reset": (f"{QUICK} {A} | after ': interrupt' 'sleep 0.3; line-tester fault reset'",
              "ttySC0: clock", "check the data bus"),
    "bus_low": (f"line-tester fault bus-00; {PLUG}", "ttySC0: transmitter", "no longer answers"),
    "bus_floats": (f"line-tester fault bus-ff; {PLUG}", "ttySC0: transmitter",
                   "no longer answers"),
}


@pytest.fixture(scope="module")
def faults(vm, program):
    scripts = [script for script, _, _ in FAULTS.values()]
    return dict(zip(FAULTS, run_each(vm, program, scripts, "--wiring", "loopback")))


@pytest.mark.parametrize("name", FAULTS)
def test_it_explains(faults, name):
    _, check, words = FAULTS[name]
    faults[name].assert_blames(check, words)


def test_a_plug_passes_for_a_user_and_the_settings_come_back(vm, program):
    settings = f"stty -g -F {A}; stty -g -F {B}; stty -F {A} speed"
    _, before, plug, after, cut, after_cut, data, usage = run_each(vm, program, [
        f"chmod 666 {A}; stty -F {A} 19200 cs7 parenb crtscts; stty -F {B} 300 -echo",
        settings,
        f"su user -c '{manual.block('selftest', '--quick --plug')}'",
        settings,
        f"timeout -s INT 0.5 {QUICK} {A}",
        settings,
        f"line-tester connect rxa open; stty -F {A} raw -echo; exec 3<>{A}\n"
        "echo looped >&3; timeout 1 cat <&3",
        f"{QUICK} --cable {A}",
    ], "--wiring", "loopback")
    plug.assert_passes(9)
    assert before.text.endswith("\n19200\n")
    assert before.text == after.text == after_cut.text
    assert "Bail out!" in cut.text and not cut.failures
    assert data.text == ""
    assert usage.status == 2 and usage.text.startswith("usage:")


@pytest.mark.parametrize("hertz", [4000000, pytest.param(3640000, marks=pytest.mark.slow)])
def test_it_measures_a_wrong_crystal(vm, program, hertz):
    report = run_one(vm, program, f"{QUICK} {A}", "--model", f"clock-frequency={hertz}")
    report.assert_blames("ttySC0: clock", "The clock is wrong")
    assert f"measures {hertz / 1e6:.3f} MHz" in report.text
    if hertz == 4000000:
        assert manual.block("selftest", "not ok") in report.text


def test_it_misses_an_interrupt_that_is_not_wired(vm, program):
    report = run_one(vm, program, PLUG, "--model", "irq=none")
    report.assert_blames("ttySC0: interrupt", "The interrupt never arrives")
    assert report.skips == {"ttySC0: wiring": "ttySC0 does not work by itself"}


@pytest.mark.slow
def test_it_notices_an_interrupt_that_the_kernel_has_disabled(vm, program):
    report = run_one(vm, program, f"line-tester fault irq-stuck; sleep 5; {QUICK} {A}",
                     "--expect-warning", "nobody cared")
    report.assert_blames("ttySC0: interrupt", "the interrupt line is stuck active")


@pytest.mark.slow
def test_it_goes_by_the_device_trees_lines(vm, program):
    report = run_one(vm, program, f"{QUICK} --plug", "--board", "inverted-dcd",
                     "--wiring", "loopback")
    report.assert_blames("ttySC0: DCD", "DCD is inverted")
    assert report.skips["ttySC0: CTS"] == "the device tree gives ttySC0 no CTS"
    assert report.skips["ttySC1: DSR"] == "the device tree gives ttySC1 no DTR"


@pytest.mark.slow
def test_it_leaves_the_console_alone(vm, program):
    report = run_one(vm, program, f"{QUICK} {B}", "--append", "console=ttySC1,38400 quiet",
                     "--wiring", "none")
    report.assert_blames("ttySC1: open", "is the console")


@pytest.mark.slow
def test_an_rs485_port_stays_off_the_bus_unless_told(vm, program, tmp_path):
    board = ("--board", "rs485", "--wiring", "rs485")
    alone = run_one(vm, program, f"{QUICK} {A}", *board, "--vcd", tmp_path / "pins")
    alone.assert_passes(4)
    assert not vcd.read(tmp_path / "pins")["op0"].edges(0)

    lines = [f"ttySC{n}: {name}" for n in (0, 1) for name in ("CTS", "DSR", "DCD", "flow control")]
    mode = f"exec 3<{A}; grep OPR /sys/kernel/debug/sc26c92/*/shadows"
    before, cable, after = run_each(vm, program, [mode, f"{QUICK} --cable", mode], *board)
    cable.assert_passes(18, lines)
    # Only in RS-485 mode does an open leave RTS off.
    assert before.text == after.text == "OPR: 0x00, known 0x03\n"


@pytest.mark.slow
def test_a_polled_board_passes(vm, program):
    report = run_one(vm, program, f"./sc26c92-selftest {A}", "--board", "polled")
    report.assert_passes(7, ["ttySC0: interrupt"])


@pytest.mark.slow
@pytest.mark.parametrize("chip", options.DUARTS[1:])
def test_the_other_chips_pass(vm, program, chip):
    report = run_one(vm, program, f"./sc26c92-selftest --plug {A}", "--chip", chip,
                     "--wiring", "loopback")
    report.assert_passes(12)


@pytest.mark.slow
def test_the_rates_show_a_chip_that_is_not_the_one_described(vm, program):
    run = vm.attempt(f"/host/{program.name} {A} || echo $?", "--copy", program,
                     "--chip", "sc26c92", "--model", "chip=sc68c92")
    # The driver, told the wrong chip, cannot help breaking this one's rules.
    assert run.stats["violations"]
    report = Report(run.stdout, int(run.stdout.split()[-1]))
    report.assert_blames("ttySC0: rates", "Check that compatible names the chip", alone=False)
    # The break is sent at 300 baud, which is one of the wrong rates.
    assert list(report.failures) == ["ttySC0: rates", "ttySC0: break"]


@pytest.mark.slow
def test_it_blames_a_late_cpu_for_overruns(vm, program):
    # In loopback a late CPU also sends less, so the FIFO must be left no slack.
    report = run_one(vm, program, f"""
        insmod /irqs_off.ko; echo 8 >/sys/class/tty/ttySC0/rx_trig_bytes
        for i in $(seq 40); do sleep 0.037; echo 20000 >/sys/module/irqs_off/parameters/us; done &
        {QUICK} {A}""", "--chip", "sc26c92", "--module", "tests/modules/irqs_off.c")
    report.assert_blames("ttySC0: clock", "the CPU comes too late")


@pytest.mark.slow
def test_it_blames_a_slow_system_for_gaps_in_the_output(vm, program):
    report = run_one(vm, program, f"./sc26c92-selftest {A}", "--chip", "scn68681",
                     "--model", "access-ns=40000")
    report.assert_blames("ttySC0: rates", "too slow to keep the transmitter fed")


@pytest.mark.slow
def test_it_reports_a_break_that_goes_missing(vm, program):
    report = run_one(vm, program, f"./sc26c92-selftest {A} | after ': formats' "
                     "'line-tester fault reset'")
    report.assert_blames("ttySC0: break", "One break was received as")
