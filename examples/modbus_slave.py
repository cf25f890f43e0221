# SPDX-License-Identifier: GPL-2.0-only
"""Serves holding registers with pymodbus: PORT BAUD VALUE..."""

import asyncio
import sys

from pymodbus import datastore, server


async def serve(port: str, baud: int, values: list[int]) -> None:
    registers = datastore.ModbusSequentialDataBlock(1, values)
    context = datastore.ModbusServerContext(datastore.ModbusSlaveContext(hr=registers))
    slave = server.ModbusSerialServer(context, port=port, baudrate=baud)
    await slave.listen()
    print("ready", flush=True)
    await slave.serving


asyncio.run(serve(sys.argv[1], int(sys.argv[2]), [int(word) for word in sys.argv[3:]]))
