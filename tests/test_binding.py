# SPDX-License-Identifier: GPL-2.0-only
"""The binding takes a memory controller's timings, and rejects what the driver would ignore."""

from linters import complaints, devicetree

CHIP = """
    {name}@{number} {{
        compatible = "{compatible}"; reg = <{number} 16>; clock-frequency = <3686400>;
        #address-cells = <1>; #size-cells = <0>; {chip}
        serial@0 {{ reg = <0>; {port} }};
    }};"""
GOOD = ["gpmc,cycle2cycle-delay-ns = <40>;", "fsl,weim-cs-timing = <1 2 3 4 5 6>;",
        "nxp,recovery-delay-ns = <30>; nxp,power-down;"]
IGNORED = ["rx-tx-swap;", "cts-rts-swap;", "rx-threshold = <3>;", "tx-threshold = <3>;",
           "rs485-rx-active-high;", "current-speed = <9600>;"]


def test_only_the_bad_nodes_are_named(tmp_path):
    nodes = [*(("good", "nxp,sc26c92", chip, "") for chip in GOOD),
             *(("bad", "nxp,sc26c92", "", port) for port in IGNORED),
             ("bad", "nxp,sc26c92", "gpmc,no-such-ns = <1>;", ""),
             ("bad", "nxp,sc68c92", "nxp,power-down;", ""),
             ("bad", "exar,xr68c681", "nxp,power-down;", ""),
             ("bad", "nxp,scn2681", "nxp,interrupt-vector = <64>;", ""),
             ("good", "exar,xr68c681", "nxp,interrupt-vector = <64>;", ""),
             ("good", "ti,tl28l92", "nxp,power-down;", "")]
    text = "".join(CHIP.format(name=name, number=number, compatible=compatible, chip=chip,
                               port=port)
                   for number, (name, compatible, chip, port) in enumerate(nodes))
    assert devicetree.make_schema(tmp_path) == ""
    devicetree.compile_tree("/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;" + text + "};",
                            tmp_path / "board.dtb")
    found = complaints(*devicetree.tool("dt-validate", "-s", tmp_path / "schema.json",
                                        tmp_path / "board.dtb"), quiet=True)
    assert "good@" not in found
    assert [node for number, node in enumerate(nodes)
            if node[0] == "bad" and f"bad@{number} " not in found] == []
