/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A 68000 board with RAM, ROM and one DUART, and presets for real boards */
#include "qemu/osdep.h"
#include "elf.h"
#include "exec/address-spaces.h"
#include "hw/char/duart.h"
#include "hw/irq.h"
#include "hw/loader.h"
#include "hw/m68k/bus-cycles.h"
#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"
#include "hw/sysbus.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "system/reset.h"
#include "system/system.h"
#include "duart-68k.h"

#define CRYSTAL_HZ 3686400
#define ERASED_ROM 0xff

/* The first is the parent type of the others. */
static const Duart68kPreset presets[] = {
    {
        .type = TYPE_DUART_68K_MACHINE,
        .desc = "68000 with ROM at 0, RAM and a DUART",
        .cpu_type = M68K_CPU_TYPE_NAME("m68000"),
        .chip = "mc68681",
        .console = "a",
        .ram_size = 1 * MiB,
        .wiring = {
            .ram_base = 0x100000,
            .rom_base = 0,
            .rom_size = 1 * MiB,
            .duart_base = 0x800001,
            .stride = 2,
            .irq_level = 4,
            .clock_hz = CRYSTAL_HZ,
        },
    }, {
        .type = MACHINE_TYPE_NAME("mackerel-08"),
        .desc = "Mackerel-08, with a 68000 for its 68008",
        .cpu_type = M68K_CPU_TYPE_NAME("m68000"),
        .chip = "xr68c681",
        .console = "b",
        .ram_size = 3584 * KiB,
        .wiring = {
            .ram_base = 0,
            .rom_base = 0x380000,
            .rom_size = 496 * KiB,
            .duart_base = 0x3fc001,
            .stride = 2,
            .irq_level = 1,
            .clock_hz = CRYSTAL_HZ,
        },
    }, {
        .type = MACHINE_TYPE_NAME("rosco-m68k"),
        .desc = "rosco_m68k revision 2 (68010)",
        .cpu_type = M68K_CPU_TYPE_NAME("m68010"),
        .chip = "xr68c681",
        .console = "a",
        .ram_size = 1 * MiB,
        .wiring = {
            .ram_base = 0,
            .rom_base = 0xe00000,
            .rom_size = 1 * MiB,
            .duart_base = 0xf00001,
            .stride = 2,
            .irq_level = 4,
            .clock_hz = CRYSTAL_HZ,
        },
    },
};

static void duart_interrupt(void *opaque, int n, int asserted)
{
    Duart68kState *s = opaque;
    int level = asserted ? s->wiring.irq_level : 0;

    /* The autovector, unless the chip answers the acknowledge cycle */
    m68k_set_irq_level(s->cpu, level, EXCP_INT_LEVEL_1 + level - 1);
}

static int duart_68k_iack(M68kBus *bus)
{
    Duart68kState *s = DUART_68K_MACHINE(bus);

    return s->autovector ? -1 : duart_iack(s->duart);
}

static void duart_68k_reset_devices(M68kBus *bus)
{
    Duart68kState *s = DUART_68K_MACHINE(bus);

    qemu_irq_pulse(qdev_get_gpio_in_named(s->duart, "reset", 0));
}

/* A real board shows its ROM at 0 for these first bus cycles. */
static void reset_cpu(void *opaque)
{
    Duart68kState *s = opaque;
    const uint32_t *vectors = memory_region_get_ram_ptr(&s->rom);

    cpu_reset(CPU(s->cpu));
    s->cpu->env.aregs[7] = ldl_be_p(&vectors[0]);
    s->cpu->env.pc = ldl_be_p(&vectors[1]);
}

/*
 * QEMU's CPU drives 32 address lines. Firmware counts on the top eight being
 * ignored, as when it reaches 0xff8001 through a short, sign-extended address.
 */
static void create_bus(Duart68kState *s)
{
    memory_region_init(&s->bus, OBJECT(s), "bus", DUART_68K_BUS_SIZE);
    memory_region_transaction_begin();
    for (int i = 0; i < DUART_68K_MIRRORS; i++) {
        memory_region_init_alias(&s->mirror[i], OBJECT(s), "mirror", &s->bus, 0,
                                 DUART_68K_BUS_SIZE);
        memory_region_add_subregion(get_system_memory(), i * DUART_68K_BUS_SIZE,
                                    &s->mirror[i]);
    }
    memory_region_transaction_commit();
}

static bool load_rom(Duart68kState *s, const char *path, Error **errp)
{
    uint8_t *rom = memory_region_get_ram_ptr(&s->rom);
    int64_t size = get_image_size(path);

    memset(rom, ERASED_ROM, s->wiring.rom_size);
    if (size < 0 || load_image_size(path, rom, s->wiring.rom_size) < 0) {
        error_setg_errno(errp, errno, "cannot read the ROM image %s", path);
    } else if (!memcmp(rom, ELFMAG, SELFMAG)) {
        error_setg(errp, "%s is an ELF file; make a ROM image of it with "
                   "objcopy -O binary", path);
    } else if (size > s->wiring.rom_size) {
        error_setg(errp, "%s has %" PRId64 " bytes, but the ROM holds %" PRIu64,
                   path, size, s->wiring.rom_size);
    } else if (size < DUART_68K_RESET_VECTORS) {
        error_setg(errp, "%s is too short to hold the reset vectors", path);
    } else {
        return true;
    }
    return false;
}

/* QEMU's generic loader would drop in silence whatever falls outside RAM. */
static bool load_into_ram(Duart68kState *s, const char *setting, Error **errp)
{
    uint64_t base = s->wiring.ram_base, end = base + MACHINE(s)->ram_size;
    uint64_t address;
    const char *path;
    int64_t size;

    if (qemu_strtou64(setting, &path, 0, &address) || *path++ != ':') {
        error_setg(errp, "load takes ADDRESS:FILE, not '%s'", setting);
        return false;
    }
    size = get_image_size(path);
    if (size < 0) {
        error_setg_file_open(errp, errno, path);
    } else if (address < base || address >= end || size > end - address) {
        error_setg(errp, "%s, with %" PRId64 " bytes at 0x%06" PRIx64 ", is "
                   "not within RAM (0x%06" PRIx64 "-0x%06" PRIx64 ")",
                   path, size, address, base, end - 1);
    } else if (load_image_targphys(path, address, size) < 0) {
        error_setg(errp, "cannot load %s", path);
    } else {
        return true;
    }
    return false;
}

static void create_duart(Duart68kState *s)
{
    const Duart68kWiring *wiring = &s->wiring;
    hwaddr window = duart_68k_window(wiring);
    bool console_on_b = !strcmp(s->console, "b");
    DeviceState *dev = qdev_new(s->chip);
    SysBusDevice *sbd = SYS_BUS_DEVICE(dev);

    s->duart = dev;
    object_property_add_child(OBJECT(s), "duart", OBJECT(dev));
    qdev_prop_set_uint32(dev, "clock-frequency", wiring->clock_hz);
    qdev_prop_set_uint16(dev, "offset", wiring->duart_base - window);
    qdev_prop_set_uint8(dev, "reg-shift", ctz32(wiring->stride));
    qdev_prop_set_chr(dev, "chardev-a", serial_hd(console_on_b));
    qdev_prop_set_chr(dev, "chardev-b", serial_hd(!console_on_b));
    sysbus_realize_and_unref(sbd, &error_fatal);
    memory_region_add_subregion(&s->bus, window,
                                sysbus_mmio_get_region(sbd, 0));
    sysbus_connect_irq(sbd, 0, qemu_allocate_irq(duart_interrupt, s, 0));
}

static void duart_68k_init(MachineState *machine)
{
    Duart68kState *s = DUART_68K_MACHINE(machine);

    duart_68k_check(s, &error_fatal);

    s->cpu = M68K_CPU(cpu_create(machine->cpu_type));
    qemu_register_reset(reset_cpu, s);

    create_bus(s);
    memory_region_add_subregion(&s->bus, s->wiring.ram_base, machine->ram);
    memory_region_init_rom(&s->rom, NULL, "duart-68k.rom", s->wiring.rom_size,
                           &error_fatal);
    load_rom(s, machine->firmware, &error_fatal);
    memory_region_add_subregion(&s->bus, s->wiring.rom_base, &s->rom);
    for (strList *image = s->load; image; image = image->next) {
        load_into_ram(s, image->value, &error_fatal);
    }
    create_duart(s);
}

static void duart_68k_instance_init(Object *obj)
{
    const Duart68kPreset *preset = DUART_68K_MACHINE_GET_CLASS(obj)->preset;
    Duart68kState *s = DUART_68K_MACHINE(obj);

    s->wiring = preset->wiring;
    s->chip = g_strdup(preset->chip);
    s->console = g_strdup(preset->console);
}

static void duart_68k_finalize(Object *obj)
{
    Duart68kState *s = DUART_68K_MACHINE(obj);

    g_free(s->chip);
    g_free(s->console);
    qapi_free_strList(s->load);
}

static void preset_class_init(ObjectClass *oc, void *data)
{
    const Duart68kPreset *preset = data;
    MachineClass *mc = MACHINE_CLASS(oc);

    DUART_68K_MACHINE_CLASS(oc)->preset = preset;
    mc->desc = preset->desc;
    mc->default_cpu_type = preset->cpu_type;
    mc->default_ram_size = preset->ram_size;
}

static void duart_68k_class_init(ObjectClass *oc, void *data)
{
    static const char *const cpu_types[] = {
        M68K_CPU_TYPE_NAME("m68000"), M68K_CPU_TYPE_NAME("m68010"), NULL
    };
    MachineClass *mc = MACHINE_CLASS(oc);
    M68kBusClass *bc = M68K_BUS_CLASS(oc);

    preset_class_init(oc, data);
    mc->init = duart_68k_init;
    mc->valid_cpu_types = cpu_types;
    mc->default_ram_id = "duart-68k.ram";
    mc->no_floppy = true;
    mc->no_cdrom = true;
    mc->no_parallel = true;
    bc->iack = duart_68k_iack;
    bc->reset = duart_68k_reset_devices;
    duart_68k_add_properties(oc);
}

static const TypeInfo duart_68k_type = {
    .name = TYPE_DUART_68K_MACHINE,
    .parent = TYPE_MACHINE,
    .instance_size = sizeof(Duart68kState),
    .instance_init = duart_68k_instance_init,
    .instance_finalize = duart_68k_finalize,
    .class_size = sizeof(Duart68kClass),
    .class_init = duart_68k_class_init,
    .class_data = (void *)&presets[0],
    .interfaces = (InterfaceInfo[]) { { TYPE_M68K_BUS }, { } },
};

static void duart_68k_register_types(void)
{
    type_register_static(&duart_68k_type);
    for (int i = 1; i < ARRAY_SIZE(presets); i++) {
        const TypeInfo info = {
            .name = presets[i].type,
            .parent = TYPE_DUART_68K_MACHINE,
            .class_init = preset_class_init,
            .class_data = (void *)&presets[i],
        };

        type_register_static(&info);
    }
}

type_init(duart_68k_register_types)
