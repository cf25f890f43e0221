# SPDX-License-Identifier: GPL-2.0

ifneq ($(KBUILD_EXTMOD),)
CONFIG_SERIAL_SC26C92 := m
CONFIG_SERIAL_SC26C562 := m
# Out of tree every option is on, unless make's command line sets it to n.
$(foreach name,CONSOLE GPIO MODEM RS485 MULTIDROP DIAGNOSTICS, \
	$(eval CONFIG_SERIAL_SC26C92_$(name) := y))
endif

obj-$(CONFIG_SERIAL_SC26C92) += sc26c92.o
obj-$(CONFIG_SERIAL_SC26C92) += card/
obj-$(CONFIG_SERIAL_SC26C562) += sc26c562/

# SC26C92_WITH_NAME says what goes in. The kernel's own autoconf.h may say otherwise.
option = $(if $(filter y,$(CONFIG_SERIAL_SC26C92_$(1))),$(2))
with-console := $(call option,CONSOLE,$(CONFIG_SERIAL_CORE_CONSOLE))
with-gpio := $(call option,GPIO,$(CONFIG_GPIOLIB))
with-modem := $(call option,MODEM,y)
with-rs485 := $(call option,RS485,$(with-modem))
with-multidrop := $(call option,MULTIDROP,$(with-rs485))
with-diagnostics := $(call option,DIAGNOSTICS,y)

define-with = -DSC26C92_WITH_$(1)=$(if $(2),1,0)
ccflags-y += $(call define-with,CONSOLE,$(with-console))
ccflags-y += $(call define-with,GPIO,$(with-gpio))
ccflags-y += $(call define-with,MODEM,$(with-modem))
ccflags-y += $(call define-with,RS485,$(with-rs485))
ccflags-y += $(call define-with,MULTIDROP,$(with-multidrop))
ccflags-y += $(call define-with,DIAGNOSTICS,$(with-diagnostics))
ccflags-y += $(if $(with-diagnostics),,-DNOTRACE)

parts-y := baud board chip hw irq line lock log ops pins poll ports rx serve sysfs
parts-y += takeover termios tx types
parts-$(CONFIG_PM_SLEEP) += pm
parts-$(with-console) += console
parts-$(with-gpio) += gpio
parts-$(with-modem) += modem spin
parts-$(or $(with-gpio),$(with-modem)) += inputs
parts-$(with-rs485) += rs485
parts-$(with-diagnostics) += debugfs
ifeq ($(CONFIG_SERIAL_SC26C92)$(with-console),yy)
parts-y += earlycon
endif
sc26c92-y := sc26c92_main.o $(parts-y:%=driver/%.o)

# The tracepoints' header is included by its path from here.
ccflags-y += -I$(dir $(firstword $(wildcard $(srctree)/$(src)/sc26c92.h $(src)/sc26c92.h)))

# Stable and vendor kernels take interfaces back to older versions, so compat.h
# goes by what the headers hold: $(call has,NAME,header,pattern).
has = $(shell grep -qs '$(3)' $(srctree)/include/linux/$(2) && echo -DHAVE_$(1))
features := $(call has,PORT_LOCK_GUARD,serial_core.h,GUARD.*uart_port_lock_irqsave)
features += $(call has,UART_FIFO_OUT,serial_core.h,uart_fifo_out)
features += $(call has,HRTIMER_SETUP,hrtimer.h,void hrtimer_setup[^_])
features += $(call has,TIMER_DELETE_SYNC,timer.h,int timer_delete_sync)
features += $(call has,GPIO_SET_INT,gpio/driver.h,^[[:space:]]*int[[:space:]]*.\*set[^_a-z])
features += $(call has,ARCH_NR_GPIOS,../asm-generic/gpio.h,define ARCH_NR_GPIOS)
features += $(call has,LINK_WAIT_REMOVAL,device.h,device_link_wait_removal)
features += $(call has,BH_WORKQUEUE,workqueue.h,system_bh_highpri_wq)
subdir-ccflags-y += $(features)

# What compat.h builds on. The constant termios marks 6.1: late 5.15 has the rest.
floor := $(and $(call has,SCOPED_GUARD,cleanup.h,define scoped_guard), \
	$(call has,MUTEX_GUARD,mutex.h,^DEFINE.*GUARD.*mutex), \
	$(call has,SPINLOCK_GUARD,spinlock.h,^DEFINE.*GUARD.*raw_spinlock_irqsave), \
	$(call has,PORT_LOCK,serial_core.h,uart_port_lock_irqsave), \
	$(call has,CONST_TERMIOS,serial_core.h,const struct ktermios .old))
ifeq ($(floor),)
# dkms.conf asks for this variable.
too_old := Linux $(KERNELRELEASE) is too old for sc26c92, which needs 6.1.79+ (6.1.y), \
	6.6.15+ (6.6.y) or 6.7+
# "make clean" reads this file without the configuration, and must go on.
ifdef CONFIG_TTY
$(error $(too_old))
endif
endif

# An object may not have its module's name.
$(obj)/sc26c92_main.o: $(src)/sc26c92.c FORCE
	$(call if_changed_rule,cc_o_c)
	$(call cmd,force_checksrc)
