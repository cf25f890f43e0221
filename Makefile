# SPDX-License-Identifier: GPL-2.0-only
#
# For people and build systems. The kernel's build reads Kbuild instead.

KERNEL_VERSION ?= $(shell uname -r)
KERNEL_SRC ?= /lib/modules/$(KERNEL_VERSION)/build
KDIR ?= $(KERNEL_SRC)

KBUILD = $(MAKE) -C $(KDIR) M=$(CURDIR)

.PHONY: all modules modules_install headers clean run run-firmware test test-all bench soak deb \
	selftest rs485 check-dt lint help python

all: modules

modules: headers ## build the driver against KDIR, for ARCH and with CROSS_COMPILE (the default)
	$(KBUILD) modules

modules_install: headers ## install it, below INSTALL_MOD_PATH if that is set
	$(KBUILD) modules_install

headers:
	@test -f $(KDIR)/Makefile || { \
		echo "There are no kernel headers in $(KDIR)."; \
		echo "On Debian, install them with: apt-get install linux-headers-$(KERNEL_VERSION)"; \
		echo "For another machine: make KDIR=its/kernel/tree ARCH=... CROSS_COMPILE=..."; \
		echo "To try the driver in a virtual machine: make run"; \
		exit 1; } >&2

run run-firmware test test-all bench soak lint check-dt: python

python:
	@test -x /usr/bin/python3 || { \
		echo "This needs Python. Install it with: sudo apt-get install python3" >&2; exit 1; }

clean: ## remove what was built in this folder; the cache of the VM's parts stays
	rm -rf build
	find . -name .git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' \
		-o -name '*.mod.c' -o -name '.*.cmd' -o -name '.*.d' -o -name Module.symvers \
		-o -name modules.order \) -exec rm {} +

run: ## boot a virtual board to a shell; ARGS go to scripts/run-vm
	@scripts/run-vm $(ARGS)

run-firmware: ## run a ROM image on a 68000 board; ARGS go to scripts/run-firmware
	@scripts/run-firmware $(ARGS)

test: ## run the tests; ARGS go to pytest
	@scripts/run-tests $(ARGS)

test-all: ## run the slow tests too, and the guest's tests on every chip and kernel
	@scripts/run-tests --matrix $(ARGS)

bench: ## measure the driver beside Linux's sccnxp; ARGS=--update rewrites the manual's figures
	@scripts/run-bench $(ARGS)

soak: ## run the stress test for long; ARGS may give the minutes (default: 30)
	@scripts/soak $(ARGS)

deb: ## build a DKMS package for Debian into build/
	@scripts/make-deb

selftest: ## build the self-test for a real board into build/, with CROSS_COMPILE
	$(MAKE) -f tools/selftest/Makefile

rs485: ## build sc26c92-rs485, which sets RS-485 mode, into build/, with CROSS_COMPILE
	mkdir -p build
	$(CROSS_COMPILE)gcc -O2 -Wall -Wextra -static -o build/sc26c92-rs485 tools/rs485/*.c

check-dt: export TREE = $(value FILE)
check-dt: ## check the chips in FILE, a device tree or an overlay; ARGS may give -I DIR
	@scripts/check-dt $(ARGS) -- "$${TREE:?give FILE=your.dts}"

lint: ## run the linters; ARGS may name some
	@scripts/lint $(ARGS)

help: ## list the targets
	@sed -n 's/^\([a-z0-9_-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 18
