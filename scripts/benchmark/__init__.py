# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark: our driver and Linux's sccnxp, on the same model, kernel and work."""
