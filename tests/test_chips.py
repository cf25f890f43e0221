# SPDX-License-Identifier: GPL-2.0-only
"""What differs between the chips, and the name of the ports."""

import pytest

from vm import options

IVR = "devmem 0x0c00000c 8"


@pytest.mark.parametrize("chip", ["sc68c92", "scn68681", "xr68c681"])
@pytest.mark.parametrize("described, vector", [("", "0x45"),
                                               ("nxp,interrupt-vector = <0x60>;", "0x60")])
def test_the_interrupt_vector_is_kept_or_set(vm, tmp_path, chip, described, vector):
    board = tmp_path / "vector.dtso"
    board.write_text(f'#include "sc26c92.dtso"\n&duart {{ {described} }};')
    run = vm.run(f"{IVR} 0x45; insmod /sc26c92.ko; echo x >/dev/ttySC0; {IVR}",
                 "--chip", chip, "--board", board, "--no-load")
    assert run.stdout.strip() == vector


def crossing(baud):
    return f"""
        exec 3<>/dev/ttySC0 4<>/dev/ttySC1
        stty {baud} raw -echo <&3; stty {baud} raw -echo <&4
        seq 300 >sent; cat sent >&3 & timeout 20 head -n 300 <&4 | cmp - sent
    """


@pytest.mark.parametrize("chip", options.DUARTS)
def test_the_card_knows_each_chip_and_the_probe_has_no_doubt(vm, chip):
    run = vm.run(f"insmod /sc26c92_card.ko address=0x0c000000 chip={chip} {crossing(38400)}",
                 "--board", "no-node", "--model", f"chip={chip}")
    assert f"is a {chip.upper()}" in run.log
    assert "check compatible" not in run.log


@pytest.mark.parametrize("chip", ["sc28l92", "tl28l92"])
def test_an_l92_works_on_the_68000_bus(vm, tmp_path, chip):
    board = tmp_path / "vector.dtso"
    board.write_text('#include "sc26c92.dtso"\n&duart { nxp,interrupt-vector = <0x60>; };')
    run = vm.run(f"{crossing(230400)} {IVR}", "--chip", chip, "--board", board,
                 "--model", "motorola-bus=on")
    assert run.stdout.strip() == "0x60"


def test_an_xr88c681_is_driven_as_the_xr68c681_is(vm):
    run = vm.run(f"insmod /sc26c92_card.ko address=0x0c000000 chip=xr88c681 {crossing(115200)}",
                 "--board", "no-node", "--model", "chip=xr68c681")
    assert "is a XR88C681" in run.log


def test_the_tl28l92_refuses_multidrop(vm):
    run = vm.run("rs485-flags 1; rs485-flags 65 || echo refused", "--chip", "tl28l92",
                 "--program", "tests/guest/rs485-flags.c")
    assert run.stdout == "refused\n"


@pytest.mark.parametrize("named, fitted, more, likely", [
    ("sc26c92", "xr88c92", [], "exar,xr88c92"),
    ("xr88c92", "sc26c92", [], "nxp,sc26c92"),
    ("sc26c92", "sc28l92", [], "nxp,sc28l92"),
    ("sc26c92", "xr88c192", [], "exar,xr88c192"),
    ("sc28l92", "xr88c192", [], "exar,xr88c192"),
    ("scn2681", "sc26c92", [], "nxp,sc26c92"),
    ("sc26c92", "mc68681", [], "motorola,mc68681"),
    ("sc28l92", "sc26c92", [], "nxp,sc26c92"),
    ("scn68681", "xr68c681", ["--model", "extend-at-reset=15"], "exar,xr68c681"),
    ("mc68681", "xr68c681", ["--model", "extend-at-reset=12"], "exar,xr68c681"),
    ("scn68681", "xr68c681", ["--param", "brg_test=1"], "motorola,mc68681"),
    ("xr68c681", "scn68681", [], "motorola,mc68681"),
    ("mc68681", "scn68681", ["--model", "boot-brg-test=on"], "nxp,scn68681"),
])
def test_a_wrong_compatible_is_told_the_likely_one(vm, named, fitted, more, likely):
    # Told the wrong chip, the driver cannot always keep the fitted one's rules.
    run = vm.attempt("true", "--chip", named, "--model", f"chip={fitted}", *more)
    [line] = [line for line in run.log.splitlines() if "check compatible" in line]
    assert f"not an {named.upper()}" in line
    assert line.endswith(f"this looks like {likely}")


@pytest.mark.parametrize("named, fitted", [("scn68681", "xr68c681"), ("xr68c681", "sc68c92")])
def test_fast_rates_that_do_not_work_are_refused(vm, named, fitted):
    run = vm.run("stty -F /dev/ttySC0 115200 || stty -F /dev/ttySC0 speed", "--chip", named,
                 "--model", f"chip={fitted}", "--param", "brg_test=1")
    assert run.stdout == "9600\n"


def test_a_parameter_renames_the_ports_and_a_clash_names_it(vm):
    run = vm.run("""
        insmod /sc26c92.ko name=ttyAMA || echo refused
        insmod /sc26c92.ko name=tty2x || echo refused
        insmod /sc26c92.ko name=ttyXR
        ls /dev/ttyXR*
        echo x >/dev/ttyXR0
    """, "--no-load")
    assert run.stdout.split() == ["refused", "refused", "/dev/ttyXR0", "/dev/ttyXR1"]
    assert "another driver has ttyAMA0; set the parameter name=" in run.log
    assert "name=tty2x: give a word without digits" in run.log
