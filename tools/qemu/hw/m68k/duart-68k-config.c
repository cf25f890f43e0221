/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The properties of the 68000 board, and the checks on their values */
#include "qemu/osdep.h"
#include "hw/char/duart.h"
#include "qapi/error.h"
#include "qapi/qapi-builtin-visit.h"
#include "qapi/visitor.h"
#include "qemu/range.h"
#include "duart-68k.h"

#define MAX_STRIDE 16
/* Level 7 is an edge that cannot be masked, which QEMU's CPU lacks. */
#define MAX_IRQ_LEVEL 6

#define WIRING(field) offsetof(Duart68kState, wiring.field)

typedef struct NumberProperty {
    const char *name;
    size_t offset;
    uint64_t min;
    uint64_t max;
    const char *description;
} NumberProperty;

static const NumberProperty numbers[] = {
    { "ram-base", WIRING(ram_base), 0, DUART_68K_BUS_SIZE - 1,
      "The address of RAM" },
    { "ram-size", offsetof(Duart68kState, parent_obj.ram_size), 1,
      DUART_68K_BUS_SIZE, "The size of RAM" },
    { "rom-base", WIRING(rom_base), 0, DUART_68K_BUS_SIZE - 1,
      "The address of ROM" },
    { "rom-size", WIRING(rom_size), DUART_68K_RESET_VECTORS,
      DUART_68K_BUS_SIZE, "The size of ROM" },
    { "duart-base", WIRING(duart_base), 0, DUART_68K_BUS_SIZE - 1,
      "The address of the DUART's register 0" },
    { "stride", WIRING(stride), 1, MAX_STRIDE,
      "The bytes from one register to the next" },
    { "irq-level", WIRING(irq_level), 1, MAX_IRQ_LEVEL,
      "The DUART's interrupt level" },
    { "clock-frequency", WIRING(clock_hz), 1, UINT32_MAX,
      "The DUART's crystal, in Hz" },
};

QEMU_BUILD_BUG_ON(sizeof_field(MachineState, ram_size) != sizeof(uint64_t));

typedef struct StringProperty {
    const char *name;
    size_t offset;
    const char *description;
} StringProperty;

static const StringProperty strings[] = {
    { "chip", offsetof(Duart68kState, chip), "The type of the DUART" },
    { "console", offsetof(Duart68kState, console),
      "The channel of the first -serial, a or b" },
};

static void get_number(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    const NumberProperty *prop = opaque;

    visit_type_size(v, name, (void *)obj + prop->offset, errp);
}

static void set_number(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    const NumberProperty *prop = opaque;
    uint64_t *field = (void *)obj + prop->offset;
    uint64_t value;

    if (!visit_type_size(v, name, &value, errp)) {
        return;
    }
    if (value >= prop->min && value <= prop->max) {
        *field = value;
    } else if (prop->max > UINT8_MAX) {
        error_setg(errp, "%s must be from %" PRIu64 " to 0x%" PRIx64, name,
                   prop->min, prop->max);
    } else {
        error_setg(errp, "%s must be from %" PRIu64 " to %" PRIu64, name,
                   prop->min, prop->max);
    }
}

static void get_string(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    const StringProperty *prop = opaque;
    char **field = (void *)obj + prop->offset;
    g_autofree char *value = g_strdup(*field ?: "");

    visit_type_str(v, name, &value, errp);
}

static void set_string(Object *obj, Visitor *v, const char *name, void *opaque,
                       Error **errp)
{
    const StringProperty *prop = opaque;
    char **field = (void *)obj + prop->offset;
    char *value;

    if (visit_type_str(v, name, &value, errp)) {
        g_free(*field);
        *field = value;
    }
}

static void get_load(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    visit_type_strList(v, name, &DUART_68K_MACHINE(obj)->load, errp);
}

static void set_load(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp)
{
    Duart68kState *s = DUART_68K_MACHINE(obj);
    strList *list;

    if (visit_type_strList(v, name, &list, errp)) {
        qapi_free_strList(s->load);
        s->load = list;
    }
}

static bool get_autovector(Object *obj, Error **errp)
{
    return DUART_68K_MACHINE(obj)->autovector;
}

static void set_autovector(Object *obj, bool value, Error **errp)
{
    DUART_68K_MACHINE(obj)->autovector = value;
}

void duart_68k_add_properties(ObjectClass *oc)
{
    for (int i = 0; i < ARRAY_SIZE(numbers); i++) {
        object_class_property_add(oc, numbers[i].name, "size", get_number,
                                  set_number, NULL, (void *)&numbers[i]);
        object_class_property_set_description(oc, numbers[i].name,
                                              numbers[i].description);
    }
    for (int i = 0; i < ARRAY_SIZE(strings); i++) {
        object_class_property_add(oc, strings[i].name, "string", get_string,
                                  set_string, NULL, (void *)&strings[i]);
        object_class_property_set_description(oc, strings[i].name,
                                              strings[i].description);
    }
    object_class_property_add(oc, "load", "strList", get_load, set_load, NULL,
                              NULL);
    object_class_property_set_description(oc, "load",
        "Raw images for RAM, as load.0=ADDRESS:FILE and so on");
    object_class_property_add_bool(oc, "autovector", get_autovector,
                                   set_autovector);
    object_class_property_set_description(oc, "autovector",
        "Leave the DUART's IACKN unconnected");
}

static bool check_chip(const char *name, Error **errp)
{
    g_autoptr(GSList) chips = object_class_get_list_sorted(TYPE_DUART, false);
    g_autoptr(GString) known = g_string_new(NULL);

    for (GSList *chip = chips; chip; chip = chip->next) {
        const char *type = object_class_get_name(chip->data);

        if (!strcmp(type, name)) {
            return true;
        }
        g_string_append_printf(known, " %s", type);
    }
    error_setg(errp, "there is no chip '%s'; choose from:%s", name, known->str);
    return false;
}

typedef struct Area {
    const char *name;
    uint64_t base;
    uint64_t size;
} Area;

static char *describe(const Area *area)
{
    return g_strdup_printf("%s (0x%06" PRIx64 "-0x%06" PRIx64 ")", area->name,
                           area->base, area->base + area->size - 1);
}

static bool check_map(Duart68kState *s, Error **errp)
{
    const Duart68kWiring *wiring = &s->wiring;
    const Area areas[] = {
        { "RAM", wiring->ram_base, MACHINE(s)->ram_size },
        { "ROM", wiring->rom_base, wiring->rom_size },
        { "the DUART", duart_68k_window(wiring),
          DUART_68K_REGISTERS * wiring->stride },
    };

    for (int i = 0; i < ARRAY_SIZE(areas); i++) {
        g_autofree char *area = describe(&areas[i]);

        if (areas[i].base + areas[i].size > DUART_68K_BUS_SIZE) {
            error_setg(errp, "%s ends beyond the 24-bit bus", area);
            return false;
        }
        for (int j = 0; j < i; j++) {
            if (ranges_overlap(areas[i].base, areas[i].size,
                               areas[j].base, areas[j].size)) {
                g_autofree char *other = describe(&areas[j]);

                error_setg(errp, "%s overlaps %s", area, other);
                return false;
            }
        }
    }
    return true;
}

bool duart_68k_check(Duart68kState *s, Error **errp)
{
    const Duart68kWiring *wiring = &s->wiring;
    MachineState *machine = MACHINE(s);

    if (!is_power_of_2(wiring->stride)) {
        error_setg(errp, "stride must be a power of 2");
    } else if ((wiring->ram_base | machine->ram_size |
                wiring->rom_base | wiring->rom_size) & 1) {
        error_setg(errp, "the addresses and sizes of RAM and ROM must be even");
    } else if (strcmp(s->console, "a") && strcmp(s->console, "b")) {
        error_setg(errp, "console must be a or b");
    } else if (!machine->firmware || machine->kernel_filename) {
        error_setg(errp, "this machine starts from a ROM image: give one with "
                   "-bios, and others with load");
    } else {
        return check_chip(s->chip, errp) && check_map(s, errp);
    }
    return false;
}
