# SPDX-License-Identifier: GPL-2.0-only
"""What differs between the chips, and the name of the ports."""

import pytest

IVR = "devmem 0x0c00000c 8"


@pytest.mark.parametrize("chip", ["sc68c92", "scn68681"])
@pytest.mark.parametrize("described, vector", [("", "0x45"),
                                               ("nxp,interrupt-vector = <0x60>;", "0x60")])
def test_the_interrupt_vector_is_kept_or_set(vm, tmp_path, chip, described, vector):
    board = tmp_path / "vector.dtso"
    board.write_text(f'#include "sc26c92.dtso"\n&duart {{ {described} }};')
    run = vm.run(f"{IVR} 0x45; insmod /sc26c92.ko; echo x >/dev/ttySC0; {IVR}",
                 "--chip", chip, "--board", board, "--no-load")
    assert run.stdout.strip() == vector


def test_a_chip_of_the_other_maker_is_pointed_out(vm):
    run = vm.run("ls /dev/ttySC0", "--chip", "sc26c92", "--model", "chip=xr88c92")
    assert "is not an SC26C92's; check compatible" in run.log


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
