# The virt machine, what its guest needs to reach the host, the UART bench,
# and the 68000 board

CONFIG_M68K_VIRT=y
CONFIG_VIRTIO_SERIAL=y
CONFIG_SC26C92=y
CONFIG_DUART_68K=y
