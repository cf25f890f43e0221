# SPDX-License-Identifier: GPL-2.0-only
"""The first things that a user tries: stty, cat, minicom, the gpiod tools and rmmod."""

import os
import re
import tty

import pexpect
import pexpect.fdpexpect
import pytest

from vm.host import ROOT, environment

WITHOUT_IP6 = ("sc68c92", "scn68681", "mc68681", "xr68c681", "scc68692")
TOP_RATES = {"sc68c92": 115200, "xr68c681": 115200,
             **dict.fromkeys(("scn68681", "mc68681", "scn2681", "scc2692", "scc68692"), 38400)}

# cross BAUD BYTES prints how many milliseconds a file took, both ways at once.
# The date is set because the shell reads a leading 0 as octal.
CROSS = """
date -s @1000000000 >/dev/null
cross() {
    head -c $2 /usr/bin/busybox >/tmp/file
    for port in /dev/ttySC0 /dev/ttySC1; do
        stty -F $port $1 raw -echo clocal
    done
    exec 3<>/dev/ttySC0 4<>/dev/ttySC1
    start=$(date +%s%N)
    timeout 60 head -c $2 <&3 >/tmp/at-a & a=$!
    timeout 60 head -c $2 <&4 >/tmp/at-b & b=$!
    cat /tmp/file >&3 &
    cat /tmp/file >&4
    wait $a; wait $b; wait
    echo $((($(date +%s%N) - start) / 1000000))
    exec 3>&- 4>&-
    cmp /tmp/file /tmp/at-a >&2
    cmp /tmp/file /tmp/at-b >&2
    test $(wc -c </tmp/file) = $2
}
"""

# minicom draws on a terminal, which script, from bsdutils, provides.
MINICOM = """
mkfifo /tmp/keys
script -qfc 'stty rows 24 cols 80; minicom -o -D /dev/ttySC0 -b 9600' /tmp/screen \\
    </tmp/keys >/dev/null &
exec 5>/tmp/keys
await() {
    for try in $(seq 300); do
        grep -q "$1" /tmp/screen 2>/dev/null && return
        sleep 0.1
    done
    echo "minicom never showed: $1"; cat -v /tmp/screen; exit 1
}
await 'Press CTRL-A Z'
"""


@pytest.mark.parametrize("crystal, baud, size", [
    (3686400, 115200, 65536),
    (3686400, 230400, 65536),
    (3686400, 9600, 2048),
    (3686400, 300, 256),
    # No table comes within 8 % of this; the counter/timer does.
    (4000000, 2400, 512),
])
def test_a_file_crosses_both_ways_after_stty(vm, crystal, baud, size):
    if baud > TOP_RATES.get(vm.chip, baud):
        pytest.skip(f"the {vm.chip.upper()} lacks this rate")
    run = vm.run(f"{CROSS} stty --version | head -n 1; cross {baud} {size}", "--clock", crystal)
    version, milliseconds = run.stdout.splitlines()
    assert "GNU coreutils" in version
    wire = 1000 * size * 10 / baud
    assert 0.99 * wire < int(milliseconds) < 1.03 * wire + 200
    assert run.stats["overruns"] == 0


def test_minicom_talks_to_the_other_port(vm):
    run = vm.run(f"""
        stty -F /dev/ttySC1 9600 raw -echo clocal
        exec 3<>/dev/ttySC1
        {MINICOM}
        printf 'typed in minicom' >&5
        timeout 10 head -c 16 <&3
        printf 'from-the-other-port' >&3
        await from-the-other-port
    """, "--package", "bsdutils")
    assert run.stdout == "typed in minicom"


def test_minicom_talks_to_a_host_program(vm):
    script = f"""
        {MINICOM}
        echo ready
        await from-the-host
        printf 'typed in minicom' >&5
        await goodbye
    """
    with vm.on_ptys(script, "--package", "bsdutils") as guest:
        far_end = os.open(guest.ptys[0], os.O_RDWR | os.O_NOCTTY)
        tty.setraw(far_end)
        with pexpect.fdpexpect.fdspawn(far_end, timeout=60) as line:
            assert guest.stdout.readline() == "ready\n"
            line.send("from-the-host")
            line.expect_exact("typed in minicom")
            line.send("goodbye")
            assert guest.stdout.read() == ""


@pytest.mark.every_chip
def test_gpioinfo_names_the_lines(vm):
    listing = vm.run("gpioinfo").stdout
    inputs = 6 if vm.chip in WITHOUT_IP6 else 7
    assert re.findall(r'line +\d+:\s+"([IO]P\d)"', listing) == [
        *(f"OP{n}" for n in range(8)), *(f"IP{n}" for n in range(inputs))]


def test_gpioget_on_ip6_sees_gpioset_on_op7(vm):
    if vm.chip in WITHOUT_IP6:
        pytest.skip("the 68000-bus parts have no IP6")
    run = vm.run("""
        for level in 0 1 0 1; do
            gpioset OP7=$level &
            sleep 1
            gpioget --numeric IP6
            kill $!; wait
        done
    """)
    assert run.stdout.split() == ["0", "1", "0", "1"]


@pytest.mark.every_chip
def test_the_ports_work_after_rmmod_and_insmod(vm):
    run = vm.run(f"""
        {CROSS}
        cross 38400 512 >/dev/null
        rmmod sc26c92
        ls /dev | grep -c ttySC || true
        insmod /sc26c92.ko
        ls /dev | grep -c ttySC
        cross 19200 512 >/dev/null
    """)
    assert run.stdout.split() == ["0", "2"]


def test_make_run_gives_a_shell_in_which_its_advice_works(monkeypatch):
    # As "make test ARGS=-x" leaves it
    monkeypatch.setenv("ARGS", "-x")
    with pexpect.spawn("make", ["run"], cwd=ROOT, env=environment(), timeout=300,
                       encoding="utf-8") as terminal:
        terminal.expect_exact("vm:~# ")
        advice = re.findall(r"^  ((?:stty|cat) .*?)\r", terminal.before, re.MULTILINE)
        assert len(advice) == 2
        terminal.timeout = 60
        for line in advice:
            terminal.sendline(line)
        terminal.expect(r"(?<!echo )hello\r")
        terminal.sendline("exit")
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0


def test_a_run_ends_though_its_command_leaves_a_process_behind(vm):
    assert vm.run("cat /dev/ttySC0 & echo left", "--timeout", 120).stdout == "left\n"
