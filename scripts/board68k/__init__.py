# SPDX-License-Identifier: GPL-2.0-only
"""Runs a ROM image on the 68000 board, for scripts/run-firmware."""
