# SPDX-License-Identifier: GPL-2.0-only
"""The manual builds, and its commands do what it says."""

import re
import shlex
import shutil
import subprocess
import textwrap

import pexpect
import pytest

from harness import manual
from vm import board, host, kernel, machines, vcd
from vm.host import ROOT

MANUAL = ROOT / "Documentation"
SESSION = re.compile(r"^( *)\.\. code-block:: shell-session\n\n((?:\1 +.*\n)+)", re.MULTILINE)


def session(page):
    """Return the lines of all a page's shell sessions."""
    blocks = [textwrap.dedent(block) for _, block in SESSION.findall(page.read_text())]
    return "".join(blocks).splitlines()


@pytest.mark.parametrize("page", [page for page in sorted(MANUAL.glob("*.rst")) if session(page)],
                         ids=lambda page: page.stem)
def test_a_page_shows_what_its_commands_print(vm, page):
    lines = session(page)
    run = vm.run("\n".join(line[2:] for line in lines if line.startswith("# ")),
                 "--chip", "sc26c92")
    printed = iter(run.stdout.splitlines())
    for line in lines:
        assert line.startswith("# ") or line in printed, run.stdout


def everywhere(pattern):
    pages = [ROOT / "README.md", *MANUAL.glob("*.rst")]
    return sorted({found for page in pages
                   for found in re.findall(pattern, page.read_text(), re.MULTILINE)})


@pytest.fixture
def on_host(tmp_path):
    """Runs a script in an empty folder, from which it can reach scripts/."""
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    return lambda script: host.check("sh", "-ec", script, cwd=tmp_path)


def test_the_settings_of_the_power_and_performance_pages(vm):
    run = vm.run(manual.block("power", "power/wakeup") + manual.block("power", "wakealarm") +
                 "\necho 6 >/sys/class/tty/ttySC0/rx_trig_bytes\n" +
                 manual.block("performance", "low_latency") + """
        cd /sys/class/tty/ttySC0
        cat power/wakeup /sys/power/suspend_stats/success rx_trig_bytes
        setserial /dev/ttySC0""", "--chip", "sc26c92")
    assert run.stdout.split()[:3] == ["enabled", "1", "1"]
    assert "low_latency" in run.stdout


def test_the_vm_page_runs_a_command_and_a_script(on_host, tmp_path):
    (tmp_path / "my-test.sh").write_text("echo hello >/dev/ttySC0")
    _, *commands = manual.block("vm", "my-test.sh").splitlines()
    assert "speed 9600 baud" in on_host("\n".join(commands)).stdout
    assert "hello" in vcd.read(tmp_path / "pins.vcd")["txa"].text(9600)


def test_the_binding_page_applies_an_overlay(on_host, tmp_path):
    shutil.copy(ROOT / "examples/dts/sc26c92.dtso", tmp_path / "duart.dtso")
    shutil.copy(board.bare_tree(), tmp_path / "board.dtb")
    on_host(f"KERNEL='{kernel.source()}'\n" + manual.block("binding", "fdtoverlay"))
    assert board.Tree((tmp_path / "new-board.dtb").read_bytes()).chips()


def test_the_vm_page_decodes_a_vcd(on_host):
    assert "uart-1: h" in on_host(manual.block("vm", "sigrok-cli")).stdout


@pytest.mark.slow
@pytest.mark.parametrize("command", everywhere(r"^    (scripts/run-vm(?: --chip \w+)?)$"))
def test_a_shell_has_the_ports(command):
    with pexpect.spawn(command, cwd=ROOT, timeout=300, encoding="utf-8") as terminal:
        terminal.expect_exact("vm:~# ")
        terminal.sendline("ls /dev/tty*[A-Z]1 | grep -v AMA; exit")
        terminal.expect(pexpect.EOF)
    assert terminal.exitstatus == 0


@pytest.mark.slow
def test_the_console_page_shows_the_start_of_the_boot(on_host, tmp_path):
    on_host(manual.block("console", "run-vm"))
    assert "Linux version" in vcd.read(tmp_path / "pins.vcd")["txb"].text(9600)


def test_the_model_page_runs_firmware(on_host, tmp_path):
    on_host(f"{machines.DEFAULT.cross_compile}gcc -nostdlib -static "
            f"-Wl,-Ttext=0x40200000,--build-id=none -o firmware.elf {ROOT}/tests/firmware/hello.S")
    alone = manual.block("model", "firmware.elf").strip()
    [trace] = everywhere(r"``(-trace .*?)``")
    done = on_host(f"timeout 60 {alone} {trace}")
    assert done.stdout == "hi"
    assert "duart_tx chip 0 channel A data 0x68" in done.stderr and "violation" not in done.stderr

    machine = alone.partition("-chardev")[0]
    on_host(f"timeout 60 {machine} {manual.block('model', 'uart-bench,id')}")
    assert vcd.read(tmp_path / "pins.vcd")["rxa"].text(9600) == "hi"
    assert '"violations": 0' in (tmp_path / "stats.json").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("command", everywhere(r"^    (pytest-3 .*)"))
def test_a_test_command_finds_tests(command):
    assert "::" in host.run(*shlex.split(command), "--collect-only", "-q", cwd=ROOT)


def test_make_help_lists_every_target_that_is_named():
    listed = {line.split()[0] for line in host.run("make", "-s", "help", cwd=ROOT).splitlines()}
    named = set(everywhere(r"(?:^    |`)make ([a-z][\w-]*)"))
    assert "test-all" in named and named <= listed


def test_the_manual_builds_without_a_warning(tmp_path):
    done = subprocess.run(["sphinx-build", "-q", "-W", "--keep-going", MANUAL, tmp_path],
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_readme_links_to_every_page():
    links = set(re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text()))
    pages = {f"Documentation/{page.name}" for page in MANUAL.glob("*.rst")}
    assert pages - links == {"Documentation/index.rst"}
    assert [link for link in links if not (ROOT / link).exists()] == []
