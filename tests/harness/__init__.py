# SPDX-License-Identifier: GPL-2.0-only
"""What the tests share: the way to the VM, and the collectors of tests written in C."""
