# SPDX-License-Identifier: GPL-2.0-only
"""Each release's compiled boards and saved states, on today's driver and model."""

import json
import lzma
import re
from dataclasses import dataclass, field

import pytest

from pinning import qtest, rig
from vm import host, options, qemu, vcd

RELEASES = sorted((host.ROOT / "tests/released").iterdir())


def pinned(pattern):
    return pytest.mark.parametrize(
        "path", [path for release in RELEASES for path in sorted(release.glob(pattern))],
        ids=lambda path: f"{path.parent.name}-{path.stem}")


@dataclass
class Board:
    """What a user sees. Ports are named with their TxD pin in the VCD, and run at 9600 baud."""

    ports: dict = field(default_factory=lambda: {"ttySC0": "txa", "ttySC1": "txb"})
    rates: dict = field(default_factory=dict)
    chips: int = 1
    lines: str = "OP0 OP1 OP2 OP3 OP4 OP5 OP6 OP7 IP0 IP1 IP2 IP3 IP4 IP5 IP6"
    busy: str = ""
    wiring: str = "loopback"
    # The port at which each port's data arrives, if not itself
    peers: dict = field(default_factory=dict)
    # A command that must succeed
    also: str = "true"


CROSSED = {"ttySC0": "ttySC1", "ttySC1": "ttySC0"}
# Without aliases, numbers follow the order of the tree, in which an overlay's last chip is first.
BOARDS = {
    "a20r": Board(busy="OP1 OP2 OP3 OP7 IP0 IP1 IP2 IP3 IP5 IP6"),
    "board-tick": Board(busy="OP3"),
    "console": Board(busy="OP0 IP0", rates={"ttySC1": 38400},
                     also="grep -q ^ttySC1 /proc/consoles; test $(stty -F ttySC1 speed) = 38400"),
    "edge-interrupt": Board(),
    "external-clocks": Board(busy="OP0 OP1 IP0 IP1 IP2 IP3 IP4 IP5 IP6",
                             rates={"ttySC0": 1000000, "ttySC1": 500000}),
    "four-chips": Board(chips=4, ports={
        "ttySC4": "txa", "ttySC5": "txb", "ttySC2": "chip1_txa", "ttySC3": "chip1_txb",
        "ttySC0": "chip2_txa", "ttySC9": "chip3_txa", "ttySC1": "chip3_txb"}),
    "polled": Board(also="test $(cat /sys/class/tty/ttySC0/irq) = 0"),
    "rs485": Board(busy="OP0 OP1", wiring="rs485", peers=CROSSED),
    "sc26c562": Board(ports={"ttyDU0": "txa", "ttyDU1": "txb"}, lines="GPO1A GPO2A GPO1B GPO2B",
                      also="gpioset -t0 GPO2A=0 GPO2B=0; if gpioset -t0 GPO1A=0; then exit 1; fi"),
    "sc26c92": Board(busy="OP0 OP1 OP2 OP3 IP0 IP1 IP2 IP3 IP4 IP5", wiring="null-modem",
                     peers=CROSSED),
    "serdev": Board(ports={"ttySC1": "txb"},
                    also="grep -q u-blox,neo-8 /sys/bus/serial/devices/*/modalias"),
    "spare-pins": Board(busy="OP2 OP4 OP5 IP1 IP2",
                        also="modprobe gpio_keys; test -e /sys/bus/platform/devices/keys/input"),
    "wide-buses": Board(chips=2, ports={"ttySC2": "txa", "ttySC3": "txb",
                                        "ttySC0": "chip1_txa", "ttySC1": "chip1_txb"}),
}

# cross FROM TO RATE: a port sends its own name.
CROSS = """
cross() {
    exec 3<>$1 4<>$2
    stty $3 raw -echo clocal <&3
    stty $3 raw -echo clocal <&4
    echo $1 >&3
    timeout 5 grep -q -a -m 1 "^$1$" <&4 || { echo "nothing from $1 at $2"; exit 1; }
    exec 3>&- 4>&-
}
"""


def test_no_pinned_file_has_gone():
    first = host.ROOT / "tests/released/4b31f83"
    assert len(list(first.glob("*.dtbo"))) == 13 and len(list(first.glob("*.json"))) == 12
    assert {path.stem for release in RELEASES for path in release.glob("*.dtbo")} == set(BOARDS)


@pinned("*.dtbo")
def test_a_board_has_its_ports_and_lines(vm, path, tmp_path):
    board = BOARDS[path.stem]
    rates = {port: board.rates.get(port, 9600) for port in board.ports}
    script = [CROSS, "cd /dev", board.also, "ls | grep -E '^tty(SC|DU)' | xargs", "gpioinfo",
              *(f"cross {port} {board.peers.get(port, port)} {rates[port]}" for port in rates)]
    run = vm.run("\n".join(script), "--board", path, "--chip", options.CHIPS[0],
                 "--wiring", board.wiring, "--vcd", tmp_path / "pins.vcd")

    assert run.stdout.splitlines()[0].split() == sorted(board.ports)
    # The machine's own GPIO lines have no names.
    lines = re.findall(r'line +(\d+):\s+"(?:\w+\.serial\.)?(\w+)"(.*)', run.stdout)
    # Of several chips, only the first has its names with nothing in front.
    assert re.findall(r'line +\d+:\s+"(\w+)"', run.stdout) == board.lines.split()
    assert [(int(number), name) for number, name, _ in lines] == \
        board.chips * list(enumerate(board.lines.split()))
    assert [name for _, name, state in lines if "consumer=" in state] == board.busy.split()
    pins = vcd.read(tmp_path / "pins.vcd")
    for port, pin in board.ports.items():
        assert f"{port}\n" in pins[pin].text(rates[port])


@pinned("*.json")
def test_a_state_resumes_in_mid_character(path, tmp_path, capfd):
    notes = json.loads(path.read_text())
    texts = [notes[name].encode() for name in ("to_a", "round_b", "from_a")]
    stream = tmp_path / "stream"
    stream.write_bytes(lzma.decompress(path.with_suffix(".xz").read_bytes()))
    program = qemu.Qemu().build()
    capfd.readouterr()

    with qtest.start(program, *notes["arguments"].split(), "-incoming", "defer") as machine:
        machine.load(stream, notes["saved_ns"])
        ends = rig.parts(machine, notes["chip"], notes["bench"])

        def arrived_by(bits):
            machine.qtest("clock_set", notes["start_ns"] + round(bits * rig.BIT_NS))
            return [end.take() for end in ends]

        # Two characters were over. What a chardev had passed on is not in the state.
        assert arrived_by(25) == [texts[0][:2], texts[1][:2],
                                  texts[2][:2] if notes["bench"] else b""]
        # One arrives in the middle of its stop bit, and began at most 3/16 bit late.
        for index in (2, 3):
            assert arrived_by(10 * index + 9.4) == [b"", b"", b""]
            assert arrived_by(10 * index + 9.8) == [text[index:index + 1] for text in texts]
        assert arrived_by(100) == [b"", b"", b""]
    # QEMU prints violations, and its doubts about a stream.
    assert capfd.readouterr().err == ""
