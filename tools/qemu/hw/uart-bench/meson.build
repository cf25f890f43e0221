# SPDX-License-Identifier: GPL-2.0-or-later
system_ss.add(when: 'CONFIG_UART_BENCH', if_true: files(
  'bench.c',
  'bench-cable.c',
  'bench-far.c',
  'bench-fault.c',
  'bench-numbers.c',
  'bench-panel.c',
  'bench-peek.c',
  'bench-plug.c',
  'bench-queue.c',
  'bench-report.c',
  'bench-socket.c',
  'bench-stream.c',
  'bench-tester.c',
  'pacer.c',
))
