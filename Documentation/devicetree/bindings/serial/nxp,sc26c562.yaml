# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/serial/nxp,sc26c562.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Philips/NXP SC26C562 dual universal serial communications controller

maintainers:
  - The sc26c92 project <project@sc26c92.invalid>

description:
  Two serial channels on an 8-bit parallel bus, with a common baud rate
  generator. This binding describes their use as asynchronous ports.

properties:
  compatible:
    const: nxp,sc26c562

  reg:
    maxItems: 1

  reg-shift:
    maximum: 8
    default: 0

  reg-io-width:
    const: 1

  interrupts:
    maxItems: 1
    description: IRQN, which is level-triggered.

  clocks:
    minItems: 1
    maxItems: 5

  clock-names:
    description:
      The crystal, and those RTxC and TRxC pins of channels A and B that are
      given a clock of 16 times a bit rate.
    minItems: 1
    maxItems: 5
    items:
      enum: [x1, rtxca, trxca, rtxcb, trxcb]

  clock-frequency:
    description: The crystal's frequency, if clocks does not give it.
    maximum: 16000000

  gpio-controller: true

  '#gpio-cells':
    const: 2
    description: Lines 0-3 are GPO1A, GPO2A, GPO1B and GPO2B.

  gpio-line-names:
    minItems: 1
    maxItems: 4

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

patternProperties:
  '^channel@[01]$':
    type: object
    description: Channel A or B, if the board uses it.

    properties:
      reg:
        items:
          - maximum: 1

      uart-has-rtscts:
        type: boolean
        description: RTS and CTS are wired, and can serve for flow control.

      nxp,rts-pin:
        $ref: /schemas/types.yaml#/definitions/string
        enum: [synout, gpo2]
        description: Which of the two pins that can carry RTS does so.

      nxp,dtr-pin:
        $ref: /schemas/types.yaml#/definitions/string
        enum: [gpo1, gpo2]
        description: The general output that serves as DTR.

    required:
      - reg

    dependencies:
      uart-has-rtscts:
        - nxp,rts-pin

    additionalProperties: false

  '-hog(-[0-9]+)?$':
    type: object
    required:
      - gpio-hog

required:
  - compatible
  - reg
  - interrupts
  - '#address-cells'
  - '#size-cells'

anyOf:
  - required:
      - clocks
  - required:
      - clock-frequency

dependencies:
  clocks:
    - clock-names

additionalProperties: false

examples:
  - |
    #include <dt-bindings/interrupt-controller/irq.h>

    cduscc@8000000 {
        compatible = "nxp,sc26c562";
        reg = <0x08000000 0x80>;
        reg-shift = <1>;
        interrupts = <5 IRQ_TYPE_LEVEL_LOW>;
        clocks = <&crystal>, <&midi_clock>;
        clock-names = "x1", "rtxcb";
        #address-cells = <1>;
        #size-cells = <0>;

        channel@0 {
            reg = <0>;
            uart-has-rtscts;
            nxp,rts-pin = "gpo2";
            nxp,dtr-pin = "gpo1";
        };

        channel@1 {
            reg = <1>;
        };
    };
