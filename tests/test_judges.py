# SPDX-License-Identifier: GPL-2.0-only
"""Other people's code judges the model: sigrok and GTKWave read its pins, and sccnxp drives it."""

import itertools
import re

import pytest

from vm import host, packages

# Every data bit takes both levels, and both parities occur at every size.
SAMPLE = bytes.fromhex("55aa00ff01e3")
SAMPLES_PER_BIT = 64
PINS = ["txa", "txb", "rxa", "rxb", "intrn",
        *(f"op{n}" for n in range(8)), *(f"ip{n}" for n in range(7))]
PARITIES = {"N": "none", "E": "even", "O": "odd", "M": "one", "S": "zero"}
FORMATS = ["".join(parts) for parts in itertools.product("5678", PARITIES, "12")]

# The data sheet's Table 5: for MR0[2:0] and ACR[7], the rate of each CSR code
TABLES = {
    (0, 0): [50, 110, 134.5, 200, 300, 600, 1200, 1050, 2400, 4800, 7200, 9600, 38400],
    (0, 1): [75, 110, 134.5, 150, 300, 600, 1200, 2000, 2400, 4800, 1800, 9600, 19200],
    (1, 0): [300, 110, 134.5, 1200, 1800, 3600, 7200, 1050, 14400, 28800, 7200, 57600, 230400],
    (1, 1): [450, 110, 134.5, 900, 1800, 3600, 7200, 2000, 14400, 28800, 1800, 57600, 115200],
    (4, 0): [4800, 880, 1076, 19200, 28800, 57600, 115200, 1050, 57600, 4800, 57600, 9600, 38400],
    (4, 1): [7200, 880, 1076, 14400, 28800, 57600, 115200, 2000, 57600, 4800, 14400, 9600, 19200],
}
# The sheet's worst error, that of 1050 baud, is 0.26 %.
RATE_TOLERANCE = 0.004

# For the timer modes of ACR[6:4], the clock: IP2, IP2 / 16, X1 and X1 / 16
X1_HZ, IP2_HZ = 3686400, 2000000
TIMER_HZ = {4: IP2_HZ, 5: IP2_HZ / 16, 6: X1_HZ, 7: X1_HZ / 16}
TIMERS = [(4, 2), (4, 25), (5, 3), (6, 2), (6, 3), (6, 9), (6, 255), (6, 256), (6, 2304),
          (6, 57600), (7, 2), (7, 144)]


def table_setting(mr0, acr7, code):
    return f"{mr0},{acr7 << 7},{code * 0x11},0"


def timer_setting(mode, preset):
    return f"0,{mode << 4},{0xdd},{preset}"


class Recording:
    """The VCD of one boot, in which the sample was sent with each setting in turn."""

    def __init__(self, vm, folder, settings, *options):
        self.path = folder / "pins.vcd"
        run = vm.run(f"send-samples {SAMPLE.hex()} " + " ".join(settings), "--vcd", self.path,
                     "--program", "tests/guest/send-samples.c", *options)
        self.windows = {setting: (int(start), int(end))
                        for setting, start, end in map(str.split, run.stdout.splitlines())}
        self.header, *steps = self.path.read_text().split("\n#")
        self.steps = [(int(step.split()[0]), step.split()[1:]) for step in steps]

    def cut(self, start, end):
        """Write a part of the VCD to a file. sigrok would expand all the rest into samples."""
        before = {change[1:]: change for time, changes in self.steps if time <= start
                  for change in changes}
        steps = [(start, before.values()),
                 *(step for step in self.steps if start < step[0] < end), (end, [])]
        path = self.path.with_name("window.vcd")
        path.write_text("\n#".join([self.header, *("\n".join([str(time - start), *changes])
                                                   for time, changes in steps)]) + "\n")
        return path

    def check(self, setting, baud, form="8N1"):
        """Decode the sample. Return by how many bits a character is longer than it should be."""
        bits, parity, stop = int(form[0]), PARITIES[form[1]], int(form[2])
        start, end = self.windows[setting]
        step_ns = int(1e9 / baud / SAMPLES_PER_BIT)
        # The decoder needs to see the line idle first.
        window = self.cut(start - 2 * step_ns, end)
        lines = host.run(
            "sigrok-cli", "-i", window, "-I", f"vcd:downsample={step_ns}",
            "-P", f"uart:rx=txa:baudrate={round(baud)}:data_bits={bits}:parity={parity}",
            "-A", "uart=rx-data:rx-parity-err:rx-warnings:rx-break",
            "--protocol-decoder-samplenum")
        found = re.findall(r"^(\d+)-\d+ uart-1: (.*)", lines, re.MULTILINE)
        assert [text for _, text in found] == [f"{byte % 2**bits:02X}" for byte in SAMPLE], setting

        # A decoder forgives a few per cent, and any number of stop bits. The pace tells.
        char_ns = (int(found[-1][0]) - int(found[0][0])) * step_ns / (len(SAMPLE) - 1)
        return char_ns * baud / 1e9 - (1 + bits + (parity != "none") + stop)


@pytest.fixture(scope="module")
def formats(vm, tmp_path_factory):
    return Recording(vm, tmp_path_factory.mktemp("formats"), [f"9600:{form}" for form in FORMATS])


@pytest.fixture(scope="module")
def rates(vm, tmp_path_factory):
    """Without the driver, which would choose among equal cells and leave some unused."""
    settings = [table_setting(*table, code) for table in TABLES for code in range(13)]
    settings += [timer_setting(*timer) for timer in TIMERS]
    return Recording(vm, tmp_path_factory.mktemp("rates"), settings, "--driver", "none",
                     "--chip", "sc26c92", "--wiring", "none", "--model", f"ip2-hz={IP2_HZ}")


@pytest.mark.parametrize("form", FORMATS)
def test_sigrok_decodes_a_format(vm, formats, form):
    # After five data bits, CSTOPB means 1.5. The XR chips' nearest to that is 1 9/16, and the
    # Philips chips' nearest to one stop bit is 1 1/16.
    longer = {"52": -7 / 16} if vm.chip in ("xr88c92", "xr88c192") else {"51": 1 / 16, "52": -1 / 2}
    assert formats.check(f"9600:{form}", 9600, form) == pytest.approx(longer.get(form[::2], 0),
                                                                      abs=0.01)


@pytest.mark.parametrize("mr0, acr7", TABLES)
def test_sigrok_decodes_every_rate_of_a_table(rates, mr0, acr7):
    for code, baud in enumerate(TABLES[mr0, acr7]):
        assert abs(rates.check(table_setting(mr0, acr7, code), baud)) < 10 * RATE_TOLERANCE, baud


@pytest.mark.parametrize("mode, preset", TIMERS)
def test_sigrok_decodes_a_counter_timer_rate(rates, mode, preset):
    assert abs(rates.check(timer_setting(mode, preset), TIMER_HZ[mode] / 32 / preset)) < 0.01


def test_sigrok_loads_the_whole_vcd(formats):
    shown = host.run("sigrok-cli", "-i", formats.path, "-I", "vcd:downsample=10000", "--show")
    assert re.findall(r"^- (\w+): logic", shown, re.MULTILINE) == PINS
    samples = int(re.search(r"sample count: (\d+)", shown)[1])
    assert samples == pytest.approx(formats.steps[-1][0] / 10000, abs=1)


def test_gtkwave_keeps_every_edge(formats):
    packages.install("gtkwave")
    fst = formats.path.with_suffix(".fst")
    host.run("vcd2fst", formats.path, fst)

    def edges(text):
        names = dict(re.findall(r"\$var wire 1 (\S+) (\w+)", text))
        assert list(names.values()) == PINS
        return {(step.split()[0], names[word[1:]]): word[0] for step in text.split("\n#")[1:]
                for word in step.split()[1:] if word[0] != "$"}

    ours = edges(formats.path.read_text())
    assert len(ours) > len(FORMATS) * len(SAMPLE) * 2
    assert edges(host.run("fst2vcd", fst)) == ours


# sccnxp sends channel B's chip-wide settings to the wrong registers, so A comes last.
SCCNXP = """
head -c 2048 /usr/bin/busybox >/tmp/file
exec 3<>/dev/ttySC0 4<>/dev/ttySC1
for baud in {rates}; do
    stty $baud raw -echo clocal <&4
    stty $baud raw -echo clocal <&3
    for ends in '3 4' '4 3'; do
        set -- $ends
        timeout 10 head -c 2048 <&$2 >/tmp/copy &
        cat /tmp/file >&$1
        wait $!
        cmp /tmp/file /tmp/copy
        echo $baud
    done
done
"""


@pytest.mark.parametrize("chip, bauds", [("sc26c92", "38400 115200"), ("scn68681", "38400")])
def test_sccnxp_moves_data_and_its_violations_are_only_reported(vm, chip, bauds):
    run = vm.run(SCCNXP.format(rates=bauds), "--driver", "sccnxp", "--chip", chip)
    assert run.stdout.split() == sorted(2 * bauds.split(), key=int)
    assert run.stats["overruns"] == 0
    assert run.stats["violations"] > 0
    assert re.search(r"violations by sccnxp: \d+ \w", run.stderr)
