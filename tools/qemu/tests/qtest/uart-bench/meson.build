# SPDX-License-Identifier: GPL-2.0-or-later
if config_all_devices.has_key('CONFIG_UART_BENCH') and 'aarch64-softmmu' in target_dirs
  uart_bench_test = executable('uart-bench-test', genh, files(
    '../libqmp.c',
    '../libqtest.c',
    'rig.c',
    'test-28l92.c',
    'test-68681.c',
    'test-board.c',
    'test-cduscc.c',
    'test-chardev.c',
    'test-clocks.c',
    'test-counter.c',
    'test-iack.c',
    'test-migration.c',
    'test-modes.c',
    'test-pins.c',
    'test-random.c',
    'test-readings.c',
    'test-registers.c',
    'test-rx.c',
    'test-tester.c',
    'test-tx.c',
    'test-violations.c',
  ), dependencies: qemuutil)

  test('qtest-aarch64/uart-bench-test', uart_bench_test,
       depends: emulators['qemu-system-aarch64'],
       env: {'QTEST_QEMU_BINARY': './qemu-system-aarch64'},
       args: ['--tap', '-k'], protocol: 'tap', timeout: 600,
       suite: ['qtest', 'qtest-aarch64'])
endif
