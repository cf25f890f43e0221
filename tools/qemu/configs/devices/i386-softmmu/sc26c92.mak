# A PC with only an ISA bus, what its guest needs to reach the host, and the
# UART bench

CONFIG_MICROVM=y
CONFIG_VIRTIO_SERIAL=y
CONFIG_UART_BENCH=y
