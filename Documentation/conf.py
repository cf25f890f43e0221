# SPDX-License-Identifier: GPL-2.0-only
"""Sphinx's settings: sphinx-build Documentation build/manual"""

project = "sc26c92"
highlight_language = "none"
html_show_copyright = False
