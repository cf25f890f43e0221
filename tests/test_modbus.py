# SPDX-License-Identifier: GPL-2.0-only
"""Other people's Modbus RTU master and slave talk over the RS-485 bus."""

import re

import pytest

from vm import host, vcd

BAUD = 19200
REGISTERS = [0x1234, 0, 0x7fff, 0x0a0d]
# Bytes of a request to read registers, and of the reply
REQUEST, REPLY = 8, 5 + 2 * len(REGISTERS)


@pytest.mark.slow
def test_mbpoll_completes_a_thousand_transactions_with_pymodbus(vm, tmp_path):
    trace = tmp_path / "pins.vcd"
    # mbpoll polls each address of its list once, and never retries.
    slaves = ",".join(["1"] * 200)
    registers = " ".join(map(str, REGISTERS))
    run = vm.run(f"""
        mkfifo /tmp/ready
        python3 /host/modbus_slave.py /dev/ttySC1 {BAUD} {registers} >/tmp/ready &
        read -r word </tmp/ready
        for round in 1 2 3 4 5; do
            mbpoll -1 -q -m rtu -b {BAUD} -P none -a {slaves} -c {len(REGISTERS)} /dev/ttySC0
        done
        kill $!
    """, "--board", "rs485", "--wiring", "rs485", "--vcd", trace, "--package", "mbpoll",
                 "--package", "python3-pymodbus", "--package", "python3-serial",
                 "--copy", "examples/modbus_slave.py")
    values = re.findall(r"^\[\d+\]:\s+(\d+)", run.stdout, re.MULTILINE)
    assert list(map(int, values)) == 1000 * REGISTERS
    # run-vm reports on its builds there too.
    assert [line for line in run.stderr.splitlines() if " ..." not in line] == []

    # The wires show each frame once, and never two drivers at a time.
    pins = vcd.read(trace)
    assert len(pins["txa"].characters(BAUD)) == 1000 * REQUEST
    assert len(pins["txb"].characters(BAUD)) == 1000 * REPLY
    for ours, theirs in ("op0", "op1"), ("op1", "op0"):
        assert len(pins[ours].edges(0)) == 1000
        assert all(pins[theirs].at(time) for time in pins[ours].edges(0))


def test_the_manuals_picture_is_of_a_real_turnaround():
    def labels(picture):
        return [re.sub(r"\d+ µs", "", text) for text in re.findall(r"<text.*>(.+)</text>", picture)
                if not text.endswith(" ms")]

    drawn = host.run(host.ROOT / "scripts" / "draw-turnaround")
    assert labels(drawn) == labels((host.ROOT / "Documentation" / "turnaround.svg").read_text())
    assert [round(int(us) * 9600 / 1e6) for us in re.findall(r"after (\d+) µs", drawn)] == [1, 1]
