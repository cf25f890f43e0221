# SPDX-License-Identifier: GPL-2.0-only
"""run-vm as a newcomer uses it: its shell, its ways to the host, and its verdict."""

import hashlib
import os
import shutil
import signal
import socket
import subprocess
import time
import tty

import pexpect
import pexpect.fdpexpect
import pytest

from harness.runs import RUN_VM
from vm import host, options

ECHO = """
    exec 3<>/dev/ttySC1; stty 115200 raw -echo <&3; echo ready
    read -r line <&3; echo "got $line" >&3; read -r line <&3
"""


def test_piped_commands_are_run():
    done = subprocess.run(["make", "-s", "run"], input="ls /dev/ttySC0\nexit 3\n", cwd=host.ROOT,
                          env=host.environment(), text=True, capture_output=True, timeout=300)
    assert done.stdout == "/dev/ttySC0\n" and "Error 3" in done.stderr


def test_the_shell_has_the_terminals_size_and_the_way_out_works():
    # These would override the terminal's size, and pytest's readline may have exported them.
    env = {name: value for name, value in os.environ.items() if name not in ("LINES", "COLUMNS")}
    with pexpect.spawn(str(RUN_VM), dimensions=(43, 132), env=env, timeout=300,
                       encoding="utf-8") as shell:
        shell.expect_exact("Ctrl-] followed by x.")
        shell.expect_exact("vm:~# ")
        shell.sendline("stty size")
        shell.expect_exact("43 132")
        shell.send("\x1dx")
        shell.expect(pexpect.EOF)
    assert shell.exitstatus == 0


def test_a_log_that_cannot_be_read_back_hides_no_warning(vm):
    run = vm.attempt("insmod /warn.ko", "--module", "tests/modules/warn.c", "--log", os.devnull)
    assert run.status == options.FAILED and "WARNING: " in run.stderr


@pytest.mark.slow
def test_a_large_copy_arrives_whole(vm, tmp_path):
    data = os.urandom(1 << 20) * 200
    (tmp_path / "large").write_bytes(data)
    run = vm.run("md5sum /host/large", "--copy", tmp_path / "large")
    assert run.stdout.split()[0] == hashlib.md5(data).hexdigest()


def test_a_copy_past_the_limit_is_refused(vm, tmp_path):
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", 1 << 30)
    run = vm.attempt("true", "--copy", tmp_path / "huge")
    assert run.status == options.FAILED and "1024 MiB; the limit is 640" in run.stderr


@pytest.mark.slow
def test_a_checkouts_path_may_have_a_space(tmp_path):
    checkout = tmp_path / "my checkout"
    shutil.copytree(host.ROOT, checkout, ignore=shutil.ignore_patterns(".git", "build"))
    # A change, so that the driver is not in the cache
    with (checkout / "driver/types.c").open("a") as file:
        file.write(f"/* {os.urandom(8).hex()} */\n")
    assert host.run("make", "-s", "run", "ARGS=-- ls /dev/ttySC0", cwd=checkout) == "/dev/ttySC0\n"


def test_a_hangup_leaves_nothing_behind(vm, tmp_path):
    with subprocess.Popen(vm.command("echo ready; sleep 1000", "--real-time"), text=True,
                          stdout=subprocess.PIPE, env={**os.environ, "TMPDIR": tmp_path}) as run:
        assert run.stdout.readline() == "ready\n" and list(tmp_path.iterdir())
        run.send_signal(signal.SIGHUP)
    assert (run.returncode, list(tmp_path.iterdir())) == (128 + signal.SIGHUP, [])


def test_in_real_time_an_idle_guest_waits(vm):
    with subprocess.Popen(vm.command("echo; sleep 3; echo", "--real-time"),
                          stdout=subprocess.PIPE) as run:
        first, second = (time.monotonic() for _ in run.stdout)
    assert second - first > 2.5 and run.returncode == 0


def test_a_mistyped_label_is_named(vm, tmp_path):
    (tmp_path / "a.dtso").write_text('#include "sc26c92.dtso"\n&duart { a = <&daurt>; };')
    run = vm.attempt("true", "--board", tmp_path / "a.dtso")
    assert run.status == options.FAILED and "no node has the label daurt" in run.stderr


def talk(vm, end, connect):
    with subprocess.Popen(vm.command(ECHO, "--port", f"b={end}"), stdout=subprocess.PIPE) as run:
        try:
            assert run.stdout.readline() == b"ready\n"
            with pexpect.fdpexpect.fdspawn(connect(), timeout=60) as line:
                line.send("hello\n")
                line.expect_exact("got hello\n")
                line.send("\n")
                assert run.wait(60) == 0
        finally:
            run.terminate()


def test_a_port_goes_to_tcp(vm):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = free.getsockname()
    talk(vm, f"tcp:{address[1]}", lambda: socket.create_connection(address).detach())


def test_a_port_goes_to_a_unix_socket(vm, tmp_path):
    def connect():
        client = socket.socket(socket.AF_UNIX)
        client.connect(str(tmp_path / "a,b c"))
        return client.detach()

    talk(vm, f"unix:{tmp_path}/a,b c", connect)


def test_a_port_goes_to_a_serial_device(vm):
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    talk(vm, f"serial:{os.ttyname(theirs)}", lambda: ours)
    os.close(theirs)


@pytest.mark.parametrize("end, words", [
    ("c=tcp:1", "is not [SLOT:]a="), ("a=tcp:70000", "not a TCP port"),
    ("a=tcp:1,host=elsewhere", "not a whole number"), ("a=unix:Makefile", "is not a socket"),
    ("a=serial:Makefile", "is not a device"), ("2:a=unix:/tmp/unused", "slot 2 is empty")])
def test_a_wrong_far_end_is_refused(vm, end, words):
    run = vm.attempt("true", "--port", end)
    assert run.status and words in run.stderr


def test_the_far_end_follows_a_script(vm):
    run = vm.run(r"""
        exec 3<>/dev/ttySC0; stty 19200 raw -echo parenb inpck parmrk <&3
        line-tester format a 19200 8E1
        line-tester answer a 3 200 'ok\x01\n'
        printf 'ask' >&3
        timeout 0.1 head -c 1 <&3 || echo waits
        line-tester expect a ask 100
        line-tester error a parity p; line-tester error a framing f; sleep 0.3
        line-tester break a 10; line-tester send a '\\'
        timeout 5 head -c 14 <&3 | od -An -tx1
        printf 'no\0' >&3; line-tester expect a x 100 2>&1 || echo $?
        sleep 0.1; line-tester heard a
        line-tester expect a x 50 2>&1 || echo $?
        line-tester level op0; line-tester drive ip6 0; gpioget --numeric IP6
        line-tester level op8 2>&1 || echo $?
    """, "--wiring", "none", "--chip", "sc26c92")
    assert run.stdout.replace("line-tester: ", "").splitlines() == [
        "waits", " 6f 6b 01 0a ff 00 70 ff 00 66 ff 00 00 5c", "byte 1 is n", "1", r"o\x00",
        "only 0 of 1 bytes came in time", "1", "0", "0", "8 is not a number from 0 to 7", "2"]
