# SPDX-License-Identifier: GPL-2.0-only
"""The usual mistakes in a tree are named, by make check-dt and by the probe."""

import re

import pytest

from harness import manual
from vm import board, host

NODE = """/dts-v1/; /plugin/;
&{{/}} {{
    #address-cells = <2>; #size-cells = <2>;
    duart: duart@c000000 {{
        compatible = "nxp,sc26c92"; reg = <0 0x0c000000 0 0x40>; clock-frequency = <3686400>;
        gpio-controller; #gpio-cells = <2>; #address-cells = <1>; #size-cells = <0>;
        {chip}
        serial@0 {{ reg = <0>; {port} }};
        {children}
    }};
}};
{rest}"""
WRONG = {
    "chip": "interrupt = <0 112 4>; linux,rs485-enabled-at-boot-time; nxp,powerdown;",
    "port": "uart-has-rts-cts; ri-gpios = <&duart 9 1>; rs485-enabled-at-boot-time;",
    "children": "serial@2 { reg = <2>; };",
    "rest": '&{/aliases} { serial3 = "/duart@c000000"; };',
}
NAMED = [("duart@c000000", "interrupt"), ("duart@c000000", "linux,rs485-enabled-at-boot-time"),
         ("duart@c000000", "nxp,powerdown"), ("serial@0", "uart-has-rts-cts"),
         ("serial@0", "ri-gpios"), ("serial@0", "rs485-enabled-at-boot-time"),
         ("", "serial@2"), ("", "serial3")]


def overlay(folder, name="my board.dtso", **parts):
    (folder / name).write_text(NODE.format(**{**dict.fromkeys(WRONG, ""), **parts}))
    return folder / name


def check_dt(file):
    command = manual.block("binding", "check-dt").split()
    return host.attempt(*command[:-1], "-s", f"FILE={file}", cwd=host.ROOT)


def unnamed(text):
    return [(node, name) for node, name in NAMED
            if not re.search(rf"{node}.*(?<![\w,-]){name}(?![\w-])", text)]


@pytest.mark.parametrize("form", ["dtso", "dts", "dtb"])
def test_check_dt_names_each_mistake(tmp_path, form):
    file = overlay(tmp_path, "$(a) 'b'.dtso", **WRONG)
    if form != "dtso":
        (tmp_path / "whole.dtb").write_bytes(board.overlaid(board.bare_tree(), file))
        file = tmp_path / f"board.{form}"
        host.run("dtc", "-q", "-O", form, "-o", file, tmp_path / "whole.dtb")
    done = check_dt(file)
    assert done.returncode and unnamed(done.stdout) == []


def test_check_dt_passes_an_overlay_on_labels_as_windows_saves_it(tmp_path):
    text = NODE.format(chip="interrupt-parent = <&gpio1>; interrupts = <5 8>;", children="",
                       port="rts-gpios = <&gpio1 3 1>;", rest="").replace("&{/}", "&bus")
    (tmp_path / "a.dtso").write_text(text, encoding="utf-8-sig", newline="\r\n")
    done = check_dt(tmp_path / "a.dtso")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("content, words", [
    (b"/dts-v1/; / { };", "no node has the compatible"), (b"/dts-v1/; / { a = ", "syntax error"),
    (b"\xd0\x0d\xfe\xed cut short", "not a compiled device tree")])
def test_check_dt_refuses_what_has_no_chip(tmp_path, content, words):
    (tmp_path / "a.dts").write_bytes(content)
    done = check_dt(tmp_path / "a.dts")
    assert done.returncode and words in done.stdout + done.stderr
    assert "Traceback" not in done.stderr


def test_the_probe_names_each_mistake_and_says_that_it_polls(vm, tmp_path):
    log = vm.run("test -e /dev/ttySC1", "--board", overlay(tmp_path, **WRONG)).log
    ignored = [line for line in log.splitlines() if "is ignored" in line]
    assert unnamed("\n".join(ignored)) == [] and len(ignored) == len(NAMED)
    assert "the chip is polled" in log


@pytest.mark.parametrize("name", ["sc26c92", "external-clocks", "rs485", "serdev", "spare-pins",
                                  "board-tick", "wide-buses", "power"])
def test_the_probe_has_no_word_for_a_sound_board(vm, name):
    assert "is ignored" not in vm.run("true", "--board", name, "--chip", "sc26c92").log


def test_a_port_is_the_child_with_that_reg(vm, tmp_path):
    file = overlay(tmp_path, chip="gpmc,cs-on-ns = <0>; bank-width = <1>;",
                   children="modem@1 { reg = <1>; uart-has-rtscts; };")
    run = vm.run("grep rts /sys/kernel/debug/sc26c92/*/pins", "--board", file)
    assert run.stdout == "OP1: port B rts\n" and "is ignored" not in run.log


def test_a_wrong_reg_shift_is_named(vm, tmp_path):
    run = vm.attempt("true", "--board", overlay(tmp_path), "--model", "reg-shift=2")
    assert re.search("answers: .*reg-shift", run.log)


def test_gpio_names_are_unique_among_chips(vm):
    run = vm.run("gpioinfo", "--board", "four-chips", "--chip", "sc26c92")
    names = re.findall(r'line +\d+:\s+"(.*?[IO]P\d)"', run.stdout)
    assert len(set(names)) == len(names) == 60
    assert "OP7" in names and sum(name.endswith(".serial.OP7") for name in names) == 3
    assert "name collision" not in run.log


def test_udev_names_each_port_by_its_address(vm, tmp_path):
    run = vm.run(f"""
        cd /host; mkdir -p /etc/udev/rules.d; {manual.block("install", "rules.d")}
        /usr/lib/systemd/systemd-udevd --daemon; udevadm trigger -s tty -y 'tty[SA][CM]*'
        udevadm settle; cd /dev/serial/by-address; for name in *; do echo $name $(readlink $name)
        done""", "--package", "udev", "--copy", host.ROOT / "tools")
    assert run.stdout == "mem-0xC000000 ../../ttySC0\nmem-0xC000008 ../../ttySC1\n"


def test_rs485_mode_is_read_and_set_from_a_shell(vm):
    run = vm.run("""
        show() { sc26c92-rs485 /dev/ttySC0; cat /sys/kernel/debug/sc26c92/*/ttySC0/rs485; }
        try() { sc26c92-rs485 /dev/ttySC0 "$@" 2>&1 || echo $?; }
        try on rts-active-low after=100; try rx-during-tx before=3; show
        try -rts-active-low after=0; try before=101; try after=; try loud; try terminate; show
        try off; try before=1; show""", "--wiring", "rs485")
    assert run.stdout.replace("sc26c92-rs485: ", "").splitlines() == [
        *2 * ["on rts-active-low rx-during-tx -terminate before=3 after=100"],
        "before=101: give 0 to 100 milliseconds", "2", "after=: give 0 to 100 milliseconds", "2",
        "there is no setting loud; see --help", "2", "/dev/ttySC0 cannot have terminate", "1",
        *2 * ["on -rts-active-low rx-during-tx -terminate before=3 after=0"],
        '/dev/ttySC0: RS-485 mode is off; add "on"', "1", "off", "off"]
