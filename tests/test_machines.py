# SPDX-License-Identifier: GPL-2.0-only
"""What a user does first, and each option of run-vm, on every machine."""

import os
import re
import tty

import pexpect
import pexpect.fdpexpect
import pytest

from harness.runs import RUN_VM, Vm
from test_console_boot import messages
from test_selftest import Report
from test_tools import CROSS
from vm import host, machines, options, vcd

# Sends a word from A to B.
HELLO = """
for port in /dev/ttySC0 /dev/ttySC1; do stty -F $port 2400 raw -echo clocal; done
exec 3</dev/ttySC1
printf hello >/dev/ttySC0
timeout 5 head -c 5 <&3
"""


def machine(name, *words, slow=True):
    return pytest.param(Vm("--machine", name, *words), id=name + "".join(words),
                        marks=[pytest.mark.slow] * slow)


M68K, ARM, X86 = machine("m68k", slow=False), machine("arm"), machine("x86")
BARE = machine("m68k", "--bare-kernel")
NEW = [M68K, ARM, X86]
ALL = [machine("arm64"), *NEW]


@pytest.mark.parametrize("guest", [*ALL, BARE])
def test_a_file_crosses_both_ways_after_stty(guest):
    run = guest.run(f"{CROSS} cross 9600 8192")
    wire = 1000 * 8192 * 10 / 9600
    assert 0.99 * wire < int(run.stdout) < 1.2 * wire
    assert run.stats["overruns"] == 0


@pytest.mark.parametrize("guest", [*ALL, BARE])
def test_the_self_test_passes(guest, tmp_path):
    host.run("make", "selftest", f"OUTPUT={tmp_path}",
             f"CROSS_COMPILE={guest.args.machine.cross_compile}", cwd=host.ROOT)
    run = guest.attempt("/host/sc26c92-selftest --cable", "--copy", tmp_path / "sc26c92-selftest")
    Report(run.stdout, run.status).assert_passes(24)
    timed = re.findall(r"^# Timed:.* (\d+)$", run.stdout, re.MULTILINE)
    assert len(timed) == 2
    assert all(int(top) >= (57600 if guest.args.icount == "7" else 230400) for top in timed)


@pytest.mark.parametrize("guest, bare", [pytest.param(*M68K.values, False, id="full"),
                                         pytest.param(*BARE.values, True, id="bare",
                                                      marks=pytest.mark.slow)])
def test_the_68040_is_slow_and_has_a_coarse_tick(guest, bare):
    run = guest.run("""
        uname -m; head -n 1 /proc/cpuinfo; grep -m 1 resolution /proc/timer_list
        test ! -e /sys/firmware/devicetree
        grep -cE ' T (gpiod_get|clk_get)$' /proc/kallsyms || true""")
    assert run.stdout.split() == ["m68k", "CPU:", "68040", ".resolution:", "10000000", "nsecs",
                                  "0" if bare else "2"]
    assert guest.args.icount == "7"


@pytest.mark.parametrize("guest", [X86])
def test_the_pc_has_the_chip_on_ports_and_an_edge_triggered_line(guest):
    run = guest.run("cat /proc/ioports /proc/interrupts; setserial /dev/ttySC1\n"
                    "dd if=/dev/port bs=1 skip=$((0x4d0)) count=1 2>/dev/null | od -An -tu1")
    assert re.search(r"0200-020f : sc26c92", run.stdout)
    assert re.search(r"5: .*XT-PIC +sc26c92", run.stdout)
    assert "Port: 0x0208, IRQ: 5" in run.stdout
    # The edge/level control register
    assert not int(run.stdout.split()[-1]) & 1 << 5


@pytest.mark.parametrize("guest", NEW)
def test_the_options_for_hardware_files_and_results(guest, tmp_path):
    (tmp_path / "note").write_text("copied")
    run = guest.run(f"""
        cat /host/note; modprobe irqs_off; grep -o 'uart:[A-Z0-9]*' /proc/tty/driver/sc26c92 >&2
        line-tester connect rxb txa
        {HELLO}
        echo saved >/out/file""",
                    "--chip", "xr88c192", "--wiring", "none", "--model", "access-ns=500",
                    "--clock", 7372800, "--copy", tmp_path / "note", "--out", tmp_path / "out",
                    "--module", "tests/modules/irqs_off.c", "--vcd", tmp_path / "pins")
    assert run.stdout == "copiedhello"
    assert "uart:XR88C192" in run.stderr
    assert vcd.read(tmp_path / "pins")["rxb"].text(2400) == "hello"
    assert (tmp_path / "out/file").read_text() == "saved\n"
    assert run.stats["bus_accesses"] > 10 and run.stats["interrupts"]


@pytest.mark.parametrize("guest", NEW)
def test_sccnxp_moves_data(guest):
    assert guest.run(f"test ! -e /sys/module/sc26c92\n{HELLO}",
                     "--driver", "sccnxp").stdout == "hello"


@pytest.mark.slow
@pytest.mark.parametrize("guest", NEW)
def test_a_port_reaches_a_host_program(guest):
    script = """
        exec 3<>/dev/ttySC0; stty 9600 raw -echo clocal <&3; echo ready
        head -c 4 <&3 | tr a-z A-Z >&3; head -c 1 <&3"""
    with guest.on_ptys(script) as session:
        far_end = os.open(session.ptys[0], os.O_RDWR | os.O_NOCTTY)
        tty.setraw(far_end)
        with pexpect.fdpexpect.fdspawn(far_end, timeout=60) as line:
            assert session.stdout.readline() == "ready\n"
            line.send("ping")
            line.expect_exact("PING")
            line.send(".")
            assert session.stdout.read() == "."


@pytest.mark.parametrize("guest", NEW)
def test_make_run_gives_a_shell_with_the_driver(guest):
    with pexpect.spawn("make", ["run", f"ARGS={' '.join(guest.words)}"], cwd=host.ROOT,
                       env=host.environment(), timeout=300, encoding="utf-8") as terminal:
        terminal.expect_exact("vm:~# ")
        advice = re.findall(r"^  ((?:stty|cat) .*?)\r", terminal.before, re.MULTILINE)
        assert len(advice) == 2
        for line in advice:
            terminal.sendline(line)
        terminal.expect(r"(?<!echo )hello\r")
        terminal.sendline("exit")
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0


@pytest.mark.slow
@pytest.mark.parametrize("guest", NEW)
def test_a_kernel_warning_fails_the_run(guest):
    run = guest.attempt("insmod /warn.ko", "--module", "tests/modules/warn.c")
    assert run.status == options.FAILED
    assert "kernel warning" in run.stderr and "warn_init" in run.stderr


@pytest.mark.parametrize("guest", ALL)
@pytest.mark.parametrize("order", ["", "big-endian;"], ids=["little", "big"])
def test_wide_accesses_find_the_chips_byte(guest, order, tmp_path):
    board = tmp_path / "wide.dtso"
    board.write_text(f'#include "wide-buses.dtso"\n&{{/}} {{ serial@c000000 {{ {order} }}; '
                     f"serial@c001000 {{ {order} }}; }};")
    second = HELLO.replace("SC0", "SC2").replace("SC1", "SC3")
    assert guest.run(HELLO + second, "--board", board).stdout == "hellohello"


@pytest.mark.slow
@pytest.mark.parametrize("guest, early", [
    pytest.param(*BARE.values, "mmio,0xff100008", id="m68k"),
    pytest.param(*X86.values, "io,0x208", id="x86"),
])
def test_the_command_line_alone_gives_a_console_from_the_start(guest, early, tmp_path):
    run = guest.run("dmesg; test ! -e /sys/module/sc26c92_card/initstate", "--built-in",
                    "--append", f"earlycon=sc26c92,{early} console=ttySC1,9600",
                    "--wiring", "none", "--icount", 7, "--vcd", tmp_path / "pins")
    logged = messages(run.stdout)
    shown = messages(vcd.read(tmp_path / "pins")["txb"].text(9600))
    wanted = [line for line in logged if re.search("Linux version|ttySC|console|Run /init", line)]
    assert len(wanted) > 5 and [line for line in wanted if line not in shown] == []
    assert sum("Linux version" in line for line in shown) == 1


@pytest.mark.parametrize("words, reason", [
    ("m68k --cpus 2", "one CPU"),
    ("m68k --debug", "no KASAN"),
    ("m68k --package gpiod", "no programs"),
    ("m68k --chip sc26c562", "needs a device tree"),
    ("m68k --board serdev", "needs a device tree"),
    ("m68k --board four-chips", "status in /serial@c002000/serial@1 needs a device tree"),
    ("m68k --board edge-interrupt", "level-triggered"),
    (f"m68k --append {'x' * 256}", "after 255 bytes"),
    ("x86 --board console", "stdout-path in /chosen needs a device tree"),
    ("x86 --coverage", "no KASAN"),
    ("arm --debug", "arm64 alone"),
    ("arm64 --bare-kernel", "always has the clock framework"),
], ids=lambda text: text[:30])
def test_what_a_machine_cannot_have_is_refused_with_the_reason(words, reason):
    done = host.attempt(RUN_VM, "--machine", *words.split(), "--", "true")
    [line] = done.stderr.splitlines()
    assert done.returncode == options.FAILED
    assert line.startswith(f"run-vm: --machine {words.split()[0]} cannot have") and reason in line


def test_the_manual_has_every_machine():
    page = (host.ROOT / "Documentation/vm.rst").read_text()
    for known in machines.ALL.values():
        assert f"``{known.name}``" in page and f"{known.bench:#010x}" in page
