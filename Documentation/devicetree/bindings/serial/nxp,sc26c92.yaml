# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/serial/nxp,sc26c92.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Philips/NXP SC26C92 DUART and its relatives

maintainers:
  - The sc26c92 project <project@sc26c92.invalid>

description:
  Two UARTs on an 8-bit parallel bus, which share a baud rate generator and a
  counter/timer (C/T). The chip has eight output pins, OP0-OP7, and seven input
  pins, IP0-IP6; on a 68000 bus there is no IP6.

properties:
  compatible:
    enum:
      - exar,xr68c681
      - exar,xr88c192
      - exar,xr88c681
      - exar,xr88c92
      - motorola,mc68681
      - nxp,sc26c92
      - nxp,sc28l92
      - nxp,sc68c92
      - nxp,scc2692
      - nxp,scc68692
      - nxp,scn2681
      - nxp,scn68681
      - ti,tl28l92

  reg:
    maxItems: 1

  reg-shift:
    maximum: 8
    default: 0

  reg-io-width:
    enum: [1, 2, 4]
    default: 1

  big-endian:
    description:
      The chip has the byte at the highest address of a wide access, not the
      one at the lowest.

  interrupts:
    maxItems: 1
    description: INTRN, if it is wired.

  clocks:
    minItems: 1
    maxItems: 6

  clock-names:
    description:
      The crystal, and the input pins that carry clocks. IP2 clocks the C/T, IP3
      and IP4 channel A's transmitter and receiver, and IP5 and IP6 channel B's.
      On the 68000-bus parts IP2 stands in for IP6.
    minItems: 1
    maxItems: 6
    items:
      enum: [x1, ip2, ip3, ip4, ip5, ip6]

  clock-frequency:
    description: The crystal's frequency, if clocks does not give it.
    minimum: 100000
    maximum: 24000000

  vcc-supply: true

  reset-gpios:
    maxItems: 1

  gpio-controller: true

  '#gpio-cells':
    const: 2
    description: Lines 0-7 are OP0-OP7, and lines 8-14 are IP0-IP6.

  gpio-line-names:
    minItems: 1
    maxItems: 15

  interrupt-controller: true

  '#interrupt-cells':
    const: 2
    description: Lines 8-11, IP0-IP3, interrupt on edges.

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

  nxp,interrupt-vector:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 255
    description:
      The vector that a 68000-bus part must give in an interrupt acknowledge
      cycle. Without this, the register keeps its value.

  nxp,output-functions:
    description:
      The output pins that the board uses as clock or interrupt outputs. All
      others are plain outputs, which is what "none" says of all.
    $ref: /schemas/types.yaml#/definitions/string-array
    minItems: 1
    maxItems: 6
    items:
      enum:
        - none
        - op2-txa-16x
        - op2-txa-1x
        - op2-rxa-1x
        - op3-timer
        - op3-txb-1x
        - op3-rxb-1x
        - op4-rxa-interrupt
        - op5-rxb-interrupt
        - op6-txa-interrupt
        - op7-txb-interrupt

  nxp,power-down:
    type: boolean
    description:
      The oscillator may be stopped while nothing uses the chip. Leave this out
      if X2 clocks anything else, or if the board waits for DACKN.

  nxp,recovery-delay-ns:
    maximum: 1000
    description:
      The time that software must let pass after each access, because the bus
      leaves the chip too little.

  nxp,timer-mode:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 7
    description:
      The C/T serves the board, not the ports, with this value in ACR[6:4]. The
      register cannot be read back.

  nxp,timer-interrupt:
    type: boolean
    description: The board takes the C/T's interrupt from INTRN.

patternProperties:
  '^serial@[01]$':
    type: object
    description: Channel A or B. A channel with no node has no modem lines.
    allOf:
      - $ref: /schemas/serial/serial.yaml#
      - $ref: /schemas/serial/rs485.yaml#

    properties:
      reg:
        items:
          - maximum: 1

      nxp,clock-1x:
        type: boolean
        description: The channel's clock pins tick once a bit, not 16 times.

      cts-rts-swap: false
      rs485-rx-active-high: false
      rx-threshold: false
      rx-tx-swap: false
      tx-threshold: false

    required:
      - reg

    unevaluatedProperties: false

  '-hog(-[0-9]+)?$':
    type: object
    required:
      - gpio-hog

required:
  - compatible
  - reg

anyOf:
  - required:
      - clocks
  - required:
      - clock-frequency

dependencies:
  nxp,timer-interrupt:
    - nxp,timer-mode

allOf:
  - $ref: /schemas/memory-controllers/mc-peripheral-props.yaml#
  - if:
      properties:
        compatible:
          enum:
            - exar,xr88c192
            - exar,xr88c92
            - nxp,sc26c92
            - nxp,scc2692
            - nxp,scn2681
    then:
      properties:
        nxp,interrupt-vector: false
  - if:
      properties:
        compatible:
          enum:
            - exar,xr68c681
            - exar,xr88c681
            - motorola,mc68681
            - nxp,sc68c92
            - nxp,scc2692
            - nxp,scc68692
            - nxp,scn2681
            - nxp,scn68681
    then:
      properties:
        nxp,power-down: false

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/irq.h>

    duart: duart@8000000 {
        compatible = "nxp,sc26c92";
        reg = <0x08000000 0x20>;
        reg-shift = <1>;
        interrupts = <5 IRQ_TYPE_LEVEL_LOW>;
        clock-frequency = <3686400>;
        gpio-controller;
        #gpio-cells = <2>;
        #address-cells = <1>;
        #size-cells = <0>;

        serial@0 {
            reg = <0>;
            uart-has-rtscts;
            dtr-gpios = <&duart 2 GPIO_ACTIVE_LOW>;
            dcd-gpios = <&duart 10 GPIO_ACTIVE_LOW>;
        };

        serial@1 {
            reg = <1>;
            rts-gpios = <&duart 1 GPIO_ACTIVE_LOW>;
            linux,rs485-enabled-at-boot-time;
        };
    };

  - |
    /* On chip select 2 of a TI GPMC, which keeps the strobes 80 ns long and 40 ns apart */
    #include <dt-bindings/interrupt-controller/irq.h>

    bus@50000000 {
        reg = <0x50000000 0x2000>;
        ranges = <2 0 0x08000000 0x01000000>;
        #address-cells = <2>;
        #size-cells = <1>;

        duart@2,0 {
            compatible = "nxp,sc26c92";
            reg = <2 0 0x10>;
            interrupts = <5 IRQ_TYPE_LEVEL_LOW>;
            clock-frequency = <3686400>;

            bank-width = <1>;
            gpmc,cs-on-ns = <0>;
            gpmc,cs-rd-off-ns = <110>;
            gpmc,cs-wr-off-ns = <110>;
            gpmc,oe-on-ns = <20>;
            gpmc,oe-off-ns = <100>;
            gpmc,we-on-ns = <20>;
            gpmc,we-off-ns = <100>;
            gpmc,access-ns = <90>;
            gpmc,rd-cycle-ns = <130>;
            gpmc,wr-cycle-ns = <130>;
            gpmc,bus-turnaround-ns = <30>;
            gpmc,cycle2cycle-delay-ns = <40>;
            gpmc,cycle2cycle-samecsen;
        };
    };
