# SPDX-License-Identifier: GPL-2.0-only
"""Other people's programs, unmodified from Debian's packages, on the debug kernel."""

import re

import pytest

from vm import archive, cache

RAW = """
for port in /dev/ttySC0 /dev/ttySC1; do stty -F $port 38400 raw -echo clocal; done
await() {
    for try in $(seq 100); do
        grep -q "$1" "$2" 2>/dev/null && return
        sleep 0.1
    done
    echo "$2 never held: $1"; cat -v "$2"; exit 1
}
"""

# Those that take a port's name. The others never open a real one.
PYSERIAL_TESTS = ["test", "test_advanced", "test_cancel", "test_exclusive", "test_high_load",
                  "test_iolib", "test_readline", "test_rs485", "test_settings_dict"]


@pytest.fixture
def debug(vm):
    return vm.with_options("--debug")


def test_zmodem_needs_no_retry(debug):
    run = debug.run(f"""{RAW}
        head -c 16384 /usr/bin/busybox >/tmp/file
        rz -v </dev/ttySC1 >/dev/ttySC1 &
        sz -v /tmp/file </dev/ttySC0 >/dev/ttySC0
        wait $!
        cmp /tmp/file file
    """, "--package", "lrzsz")
    assert run.stderr.count("Transfer complete") == 2
    assert "Retry" not in run.stderr


def test_ppp_carries_pings_and_ends_with_the_carrier(debug):
    run = debug.run("""
        modprobe ppp_async
        options='38400 nodetach noauth crtscts noccp noipv6'
        unshare -n pppd /dev/ttySC1 $options local 10.0.0.2:10.0.0.1 >/tmp/b & b=$!
        pppd /dev/ttySC0 $options modem 10.0.0.1:10.0.0.2 >/tmp/a & a=$!
        for try in $(seq 100); do grep -q 'remote IP' /tmp/a && break; sleep 0.2; done
        ping -q -c 5 -s 600 10.0.0.2
        grep -h ppp0 /proc/net/dev /proc/$b/net/dev
        kill -KILL $b
        wait $a || echo "status $?"
        cat /tmp/a
    """, "--package", "ppp")
    assert "5 packets received" in run.stdout
    ends = re.findall(r"ppp0:(.*)", run.stdout)
    assert len(ends) == 2
    for end in ends:
        _, packets, *errors = end.split()[:6]
        assert int(packets) >= 5 and errors == ["0"] * 4
    assert "Modem hangup" in run.stdout and "status 16" in run.stdout


@pytest.fixture(scope="module")
def terminals(vm):
    """What port B heard from each terminal program, and what the program showed."""
    run = vm.run(f"""{RAW}
        exec 3<>/dev/ttySC1
        talk() {{
            name=$1; shift
            (sleep 1; printf "$name-typed"; sleep 1) | "$@" >/tmp/$name &
            timeout 20 head -c $((${{#name}} + 6)) <&3; echo
            printf "$name-shown" >&3
            await $name-shown /tmp/$name
            wait $!
            echo "$name-shown"
        }}
        talk picocom picocom -q -b 38400 /dev/ttySC0
        talk microcom microcom -t 2000 -s 38400 /dev/ttySC0

        cat <&3 >/tmp/screen &
        setsid -w agetty -L -i -l /usr/bin/echo ttySC0 38400 &
        await login: /tmp/screen
        printf 'somebody\\r' >&3
        await ' somebody.$' /tmp/screen
        await '^-- somebody' /tmp/screen
        echo agetty-answered

        setserial /dev/ttySC0 low_latency closing_wait 200
        setserial -a /dev/ttySC0
    """, "--debug", "--package", "picocom", "--package", "util-linux")
    return run.stdout


@pytest.mark.parametrize("program", ["picocom", "microcom"])
def test_a_terminal_program_talks_to_the_other_port(terminals, program):
    assert f"{program}-typed\n{program}-shown\n" in terminals


def test_agetty_takes_a_name(terminals):
    assert "agetty-answered" in terminals


def test_setserial_reads_back_what_it_set(terminals):
    assert "Baud_base: 230400" in terminals
    assert "closing_wait: 200" in terminals
    assert "low_latency" in terminals


@pytest.mark.slow
def test_pyserial_passes_its_own_hardware_tests(debug):
    if debug.chip != "sc26c92":
        pytest.skip("one chip is enough for minutes of Python")
    source = cache.create(cache.DIR / "pyserial",
                          lambda folder: archive.TRIXIE.unpack_source(folder, "pyserial"))
    run = debug.run(f"""
        cd /host/test
        for name in {" ".join(PYSERIAL_TESTS)}; do
            python3 $name.py /dev/ttySC0 2>&1
        done
    """, "--package", "python3-serial", "--copy", source / "test", "--wiring", "loopback",
                    "--timeout", 1500)
    print(run.stdout)
    assert len(re.findall(r"^OK", run.stdout, re.MULTILINE)) == len(PYSERIAL_TESTS)
    assert run.stdout.count("Testing port: '/dev/ttySC0'") == len(PYSERIAL_TESTS)
    # The one case that skips is for Windows.
    assert re.findall(r"skipped=\d+", run.stdout) == ["skipped=1"]
