#include "services/monitor/vdes_watch.h"

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "proto/bus/vdes.h"
#include "proto/msi/address.h"
#include "proto/station/channels.h"
#include "proto/vdes/asm/node.h"
#include "proto/vdes/port.h"
#include "proto/vdes/slot.h"
#include "proto/vdes/ter/node.h"
#include "services/monitor/vdes_log.h"

enum {
    MAX_WAITING_BLOCKS = 128, /* 8 MiB at most; more are dropped */
};

typedef struct {
    vdes_watch *watch;
    void *radio;
    vdes_tuner *tuner; /* the thread's */
} listener;

struct vdes_watch {
    service *owner;
    const radio_driver *driver;
    worker *thread;
    listener listeners[VDES_CARRIERS];
    size_t waiting;
    /* The thread's: */
    vde_node *vde;
    asm_node *messages;
    int64_t slot;   /* the last that the nodes were asked about */
    double sinr_db; /* of the last packet */
    json_t *heard;  /* that of the job in hand */
};

typedef struct {
    const listener *from;
    int64_t time;
    float complex *samples;
    size_t count;
    json_t *heard;
} block_job;

static void take_event(const vdes_watch *self, const char *bearer, const vdes_event *event)
{
    if (event->kind != VDES_RECEIVED || event->destination)
        return;
    char digest[SHA256_HEX_SIZE];
    sha256_hex(event->data, event->size, digest);
    json_array_append_new(self->heard,
                          json_pack("{s:s, s:I, s:s, s:I, s:I, s:o}", "bearer", bearer, "source",
                                    (json_int_t)event->source, "sha256", digest, "size",
                                    (json_int_t)event->size, "heard_at",
                                    (json_int_t)vdes_slot_start(event->slot + 1), "sinr_db",
                                    json_rounded(self->sinr_db, 1)));
}

static void take_vde_event(void *context, const vdes_event *event)
{
    take_event(context, VDE_BEARER, event);
}

static void take_asm_event(void *context, const vdes_event *event)
{
    take_event(context, ASM_BEARER, event);
}

static void take_packet(void *context, const vdes_packet *packet, const vdes_reception *reception)
{
    vdes_watch *self = context;
    self->sinr_db = reception->sinr_db;
    if (vdes_carrier_kind(packet->carrier) == VDES_ASM)
        asm_node_receive(self->messages, packet);
    else
        vde_node_receive(self->vde, packet);
}

/* A listener sends nothing, but this is how it learns the time. One carrier's blocks may lag
 * another's; a longer way back is a step of the clock. */
static void pass_time(vdes_watch *self, int64_t slot)
{
    vdes_packet none[2];
    if (slot <= self->slot && self->slot - slot < VDES_SLOTS_PER_FRAME)
        return;
    self->slot = slot;
    vde_node_slot(self->vde, slot, none);
    asm_node_slot(self->messages, slot, none);
}

static void decode_block(void *context)
{
    block_job *job = context;
    vdes_watch *self = job->from->watch;
    self->heard = job->heard;
    pass_time(self, vdes_slot_at(job->time));
    vdes_tuner_execute(job->from->tuner, job->time, job->samples, job->count);
}

static void report_block(void *context)
{
    block_job *job = context;
    vdes_watch *self = job->from->watch;
    for (size_t i = 0; i < json_array_size(job->heard); i++) {
        json_t *heard = json_array_get(job->heard, i);
        log_info("vdes.heard", "{s:s, s:I, s:I}", "bearer", json_text(heard, "bearer"), "source",
                 (json_int_t)json_int(heard, "source"), "size",
                 (json_int_t)json_int(heard, "size"));
        metrics_count("vdes_broadcasts_heard_total", 1);
        sc_error err;
        if (!vdes_log_add(self->owner->store, heard, &err))
            log_failure("vdes.not_stored", &err);
    }
    self->waiting--;
    json_decref(job->heard);
    free(job->samples);
    free(job);
}

static void take_block(void *context, const radio_block *block)
{
    const listener *from = context;
    vdes_watch *self = from->watch;
    if (self->waiting == MAX_WAITING_BLOCKS) {
        metrics_count("vdes_watch_blocks_dropped_total", 1);
        return;
    }
    block_job *job = mem_alloc(1, sizeof *job);
    *job = (block_job){from, block->time,
                       mem_copy(block->samples, block->count * sizeof *block->samples),
                       block->count, json_array()};
    self->waiting++;
    worker_submit(self->thread, decode_block, report_block, job);
}

static void make_nodes(vdes_watch *self)
{
    msi_ship site = {0};
    msi_ship_parse(NULL, NULL, config_text(self->owner->settings, "vdes.position"), &site, NULL);
    vdes_identity identity = {.role = VDES_LISTENER, .on_event = take_vde_event, .context = self};
    self->vde = vde_node_create(&identity);
    identity.on_event = take_asm_event;
    self->messages = asm_node_create(&identity);
    vde_node_set_position(self->vde, site.lat, site.lon);
    asm_node_set_position(self->messages, site.lat, site.lon);
}

vdes_watch *vdes_watch_create(service *owner, sc_error *err)
{
    static const command COMMANDS[] = {{BUS_MONITOR_VDES, vdes_log_list, .writes = false}, {0}};
    const radio_driver *driver = radio_find(config_text(owner->settings, "monitor.radio"), err);
    if (!driver || !vdes_log_open(owner->store, err))
        return NULL;
    vdes_watch *self = mem_alloc(1, sizeof *self);
    *self = (vdes_watch){.owner = owner, .driver = driver, .thread = worker_create(owner->events)};
    make_nodes(self);
    for (vdes_carrier carrier = VDES_UPPER; carrier < VDES_CARRIERS; carrier++) {
        listener *each = &self->listeners[carrier];
        *each = (listener){self, .tuner = vdes_tuner_create(carrier, take_packet, self)};
        each->radio =
            driver->open_receiver(owner->link, &VDES_CHANNELS[carrier], take_block, each, err);
        if (!each->radio) {
            vdes_watch_destroy(self);
            return NULL;
        }
    }
    metrics_count("vdes_broadcasts_heard_total", 0);
    metrics_count("vdes_watch_blocks_dropped_total", 0);
    commands_add(owner->server, COMMANDS, owner->store);
    return self;
}

void vdes_watch_destroy(vdes_watch *self)
{
    if (!self)
        return;
    worker_destroy(self->thread);
    for (listener *each = self->listeners; each < self->listeners + VDES_CARRIERS; each++) {
        if (each->radio)
            self->driver->close_receiver(each->radio);
        vdes_tuner_destroy(each->tuner);
    }
    vde_node_destroy(self->vde);
    asm_node_destroy(self->messages);
    free(self);
}
