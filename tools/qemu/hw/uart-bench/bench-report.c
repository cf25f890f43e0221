/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The files that a run leaves: its totals as JSON, and its pins as a VCD */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qobject/json-writer.h"
#include "system/system.h"
#include "bench.h"

static uint64_t total(UartBench *bench, enum tester_count which)
{
    uint64_t sum = 0;

    for (int slot = 0; slot < BENCH_CHIPS; slot++) {
        sum += bench->plug[slot] ? bench->plug[slot]->count[which] : 0;
    }
    return sum;
}

static void write_stats(UartBench *bench)
{
    g_autoptr(JSONWriter) json = json_writer_new(true);

    json_writer_start_object(json, NULL);
    json_writer_uint64(json, "bus_accesses",
                       total(bench, COUNT_READS) + total(bench, COUNT_WRITES));
    json_writer_uint64(json, "interrupts", total(bench, COUNT_INTERRUPTS));
    json_writer_uint64(json, "overruns", total(bench, COUNT_OVERRUNS));
    json_writer_uint64(json, "violations", total(bench, COUNT_VIOLATIONS));

    json_writer_start_object(json, "violation_kinds");
    for (int kind = 0; kind < VIOLATION_KINDS; kind++) {
        uint64_t sum = 0;

        for (int slot = 0; slot < BENCH_CHIPS; slot++) {
            sum += bench->plug[slot] ? bench->plug[slot]->undeclared[kind] : 0;
        }
        if (sum) {
            json_writer_uint64(json, uart_violation_names[kind], sum);
        }
    }
    json_writer_end_object(json);

    json_writer_end_object(json);
    fprintf(bench->stats, "%s\n", json_writer_get(json));
}

static void finish_stats(Notifier *notifier, void *unused)
{
    UartBench *bench = container_of(notifier, UartBench, exit);
    bool failed;

    write_stats(bench);
    failed = ferror(bench->stats);
    if (fclose(bench->stats) || failed) {
        error_report("could not write all of %s", bench->stats_path);
    }
}

bool bench_report_open(UartBench *bench, Error **errp)
{
    if (bench->vcd_path) {
        bench->vcd = uart_vcd_open(bench->vcd_path, "bench", errp);
        if (!bench->vcd) {
            return false;
        }
    }
    if (bench->stats_path) {
        bench->stats = fopen(bench->stats_path, "w");
        if (!bench->stats) {
            error_setg_file_open(errp, errno, bench->stats_path);
            return false;
        }
        bench->exit.notify = finish_stats;
        qemu_add_exit_notifier(&bench->exit);
    }
    uart_sim_catch_up_on_stop();
    return true;
}
