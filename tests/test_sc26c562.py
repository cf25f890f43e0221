# SPDX-License-Identifier: GPL-2.0-only
"""The SC26C562: the guest's general tests, sigrok's verdict, other boards and bad nodes."""

import re

import pytest

from test_judges import FORMATS, Recording

RATES = [50, 75, 110, 134.5, 150, 200, 300, 600, 1050, 1200, 2000, 2400, 4800, 9600, 19200, 38400]

# The cases written for the DUARTs that ask nothing which this chip or its driver lacks
GENERAL = {
    "test_input": ["every_format_is_on_the_wire", "errors_go_with_the_right_byte",
                   "a_break_follows_the_flags", "brkint_interrupts_the_foreground",
                   "without_cread_nothing_comes", "nothing_from_before_the_open_comes"],
    "test_output": ["drain_waits_for_the_last_stop_bit", "close_sends_everything",
                    "flush_cuts_no_character", "xoff_stops_and_xon_resumes",
                    "xoff_goes_out_while_stopped"],
    "test_transfer": ["a_lone_byte_arrives"],
}

CLOCK = "clock-frequency = <14745600>;"


def channel(properties="", number=0):
    return f"channel@{number} {{ reg = <{number}>; {properties} }};"


def node(slot=0, size=0x40, trigger=4, rest=CLOCK + channel(), compatible="nxp,sc26c562"):
    address = 0xc000000 + slot * 0x1000
    return (f'serial@{address:x} {{ compatible = "{compatible}";'
            "#address-cells = <1>; #size-cells = <0>;"
            + (f"reg = <0 {address:#x} 0 {size}>;" if size else "")
            + (f"interrupts = <0 {112 + slot} {trigger}>;" if trigger else "") + rest + "};")


def board(folder, *nodes):
    path = folder / "board.dtso"
    path.write_text("/dts-v1/; /plugin/; &{/} { " + "".join(nodes) + " };")
    return "--board", path


def crossing(first, second, baud):
    """Return a script that sends a line between two ports, and prints it."""
    return f"""
        exec 3<>{first} 4<>{second}
        stty {baud} raw -echo <&3; stty {baud} raw -echo <&4
        echo {first} >&3; timeout 5 head -n 1 <&4
    """


@pytest.fixture(scope="module")
def cduscc(vm):
    return vm.with_options("--chip", "sc26c562")


@pytest.mark.parametrize("model", ["fifo-depth=4 break-character=off", "fifo-depth=16"])
def test_the_general_cases_pass(cduscc, model):
    script = "\n".join(f"{program} " + " ".join(f"-t {case}" for case in cases) + " 2>&1"
                       for program, cases in GENERAL.items())
    run = cduscc.run(script, *(f"--program=tests/guest/{program}.c" for program in GENERAL),
                     *(f"--model={setting}" for setting in model.split()))
    passed = re.findall(r"^ok \d+ \S+\.(\w+)$", run.stdout, re.MULTILINE)
    assert set(passed) == set(sum(GENERAL.values(), []))


@pytest.fixture(scope="module")
def recording(cduscc, tmp_path_factory):
    settings = {f"9600:{form}" for form in FORMATS} | {f"{int(baud)}:8N1" for baud in RATES}
    return Recording(cduscc, tmp_path_factory.mktemp("pins"), sorted(settings))


def test_sigrok_decodes_every_rate(recording):
    for baud in RATES:
        assert abs(recording.check(f"{int(baud)}:8N1", baud)) < 0.01, baud


@pytest.mark.parametrize("bits", "5678")
def test_sigrok_decodes_every_format(recording, bits):
    for form in (form for form in FORMATS if form[0] == bits):
        # After five data bits, the nearest to one stop bit is 1 1/16.
        # CSTOPB then means 1.5.
        longer = {"51": 1 / 16, "52": -1 / 2}.get(form[::2], 0)
        assert recording.check(f"9600:{form}", 9600, form) == pytest.approx(longer, abs=0.01)


def test_both_drivers_work_together(cduscc, tmp_path):
    duart = node(1, rest="clock-frequency = <3686400>;", compatible="nxp,sc26c92")
    run = cduscc.run(crossing("/dev/ttyDU0", "/dev/ttyDU1", 38400)
                     + crossing("/dev/ttySC0", "/dev/ttySC1", 38400)
                     + "exec 3<&- 4<&-; rmmod sc26c92"
                     + crossing("/dev/ttyDU1", "/dev/ttyDU0", 9600)
                     + "rmmod sc26c562 && exit 1; exec 3<&- 4<&-; rmmod sc26c562",
                     *board(tmp_path, node(rest=CLOCK + channel() + channel(number=1)), duart),
                     # Or run-vm would fit an SC26C562 in the DUART's place.
                     "--chip", "sc26c92")
    assert run.stdout.split() == ["/dev/ttyDU0", "/dev/ttySC0", "/dev/ttyDU1"]


def test_another_crystal_stride_and_rts_pin(cduscc, tmp_path):
    rest = ("clock-frequency = <7372800>; reg-shift = <1>;"
            + channel('uart-has-rtscts; nxp,rts-pin = "gpo2";') + channel(number=1))
    pins = cduscc.with_options("--vcd", tmp_path / "pins.vcd")
    run = pins.run(crossing("/dev/ttyDU0", "/dev/ttyDU1", 19200) + """
        stty 38400 <&3 || stty speed <&3
        stty crtscts <&3
        stty crtscts <&4 || echo refused
    """, *board(tmp_path, node(size=0x80, rest=rest)))
    assert run.stdout.split() == ["/dev/ttyDU0", "19200", "refused"]

    # Of all the outputs only GPO2A, which the bench calls op4, was ever low.
    vcd = (tmp_path / "pins.vcd").read_text()
    outputs = re.findall(r"\$var wire 1 (\S+) (op\d)", vcd)
    assert [name for code, name in outputs if f"0{code}" in vcd.splitlines()] == ["op4"]


BAD_NODES = {
    "no reg property": dict(size=0),
    "reg is too small for 64 registers": dict(size=0x20),
    "reg-io-width must be 1": dict(rest=CLOCK + "reg-shift = <1>; reg-io-width = <2>;"),
    "no interrupt": dict(trigger=0),
    "the interrupt must be level-triggered": dict(trigger=1),
    "no clock named x1, and no clock-frequency": dict(rest=channel()),
    "x1: 20000000 Hz is not from": dict(rest="clock-frequency = <20000000>;" + channel()),
    "no channel has a node": dict(rest=CLOCK),
    "channel@2: reg must be 0 or 1": dict(rest=CLOCK + channel(number=2)),
    "port A: uart-has-rtscts needs nxp,rts-pin": dict(rest=CLOCK + channel("uart-has-rtscts;")),
    "port A: nxp,dtr-pin must be gpo1 or gpo2": dict(
        rest=CLOCK + channel('nxp,dtr-pin = "synout";')),
    "port A: GPO2 is both RTS and DTR": dict(
        rest=CLOCK + channel('nxp,rts-pin = "gpo2"; nxp,dtr-pin = "gpo2";')),
}


def refusals(vm, script, *options):
    """Return the driver's messages, having checked that no device was left bound."""
    run = vm.run(f"""{script}; dmesg -c >/dev/null; insmod /sc26c562.ko; dmesg >&2
        ls /dev /sys/bus/platform/drivers/sc26c562; cat /proc/iomem /proc/interrupts
        rmmod sc26c562""", "--no-load", *options)
    assert not re.search(r"ttyDU|\bc0\w+\.serial|serial@c0", run.stdout)
    # The driver core adds its own line, with the error's number.
    return [line for line in run.stderr.splitlines()
            if "] sc26c562 " in line and "failed with error" not in line]


def slot_of(line):
    """A device without reg is named serial@ADDRESS, and any other ADDRESS.serial."""
    return re.search(r"\bc00(\w)000\b", line)[1]


def test_each_bad_node_fails_with_one_line(cduscc, tmp_path):
    # Beyond the bench's slots: none of these may get as far as the bus.
    nodes = [node(slot, **flaw) for slot, flaw in enumerate(BAD_NODES.values(), 4)]
    lines = refusals(cduscc, ":", *board(tmp_path, *nodes))
    assert len(lines) == len(BAD_NODES)
    for line, cause in zip(sorted(lines, key=slot_of), BAD_NODES):
        assert cause in line


@pytest.mark.parametrize("fault", ["bus-00", "bus-ff"])
def test_a_dead_window_fails_with_one_line(cduscc, fault):
    [line] = refusals(cduscc, f"line-tester fault {fault}")
    assert "no SC26C562 answers" in line
