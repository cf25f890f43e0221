# The virt machine, what its guest needs to reach the host, and the UART bench

CONFIG_ARM_VIRT=y
CONFIG_VIRTIO_MMIO=y
CONFIG_VIRTIO_SERIAL=y
CONFIG_UART_BENCH=y
