# SPDX-License-Identifier: GPL-2.0-only
"""The driver's size, as the benchmark measures it."""

from benchmark import footprint


def test_a_chip_takes_at_most_4_kib():
    assert 1024 < footprint.chip_bytes("ours") <= 4096


def test_the_code_does_not_grow_unnoticed():
    assert 16 * 1024 < footprint.code_bytes("ours") <= 56 * 1024
