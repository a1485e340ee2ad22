/* Transfers: how each is cut into blocks, and what becomes of it. */
#include <math.h>
#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/asm/state.h"

enum {
    MAX_ATTEMPTS = 4, /* 6.3.1 */
    MAX_SETBACKS = 8,
    /* No retry starts later than this, so that the receiver still remembers the first attempt. */
    LIFETIME_SLOTS = ASM_MEMORY_SLOTS - 3 * VDES_SLOTS_PER_FRAME,
};

static const char NOT_EMITTED[] = "the transmitter did not send it";

static size_t room_in(int64_t type, int slots)
{
    return asm_message_capacity(type, asm_link_of(slots)) / 8 - ASM_ID_BYTES;
}

/* 6.4: a chain's first block has one slot, and the others up to three. */
asm_block asm_job_block(const asm_job *job, int id)
{
    size_t first = room_in(job->head.type, 1), full = room_in(job->head.type, ASM_MAX_BURST_SLOTS);
    asm_block block = {.slots = 1, .offset = id ? first + (size_t)(id - 1) * full : 0};
    block.size = job->transfer.size - ASM_ID_BYTES - block.offset;
    if (id < job->blocks - 1)
        block.size = id ? full : first;
    while (block.size > room_in(job->head.type, block.slots))
        block.slots++;
    return block;
}

/* Chooses the message. `type` is the one for a single burst. */
static bool lay_out(asm_job *job, const vdes_transfer *transfer, asm_message_type type,
                    sc_error *err)
{
    bool plain = type == ASM_BROADCAST || type == ASM_ADDRESSED;
    asm_message_type chained =
        type == ASM_BROADCAST ? ASM_SCHEDULED_BROADCAST : ASM_SCHEDULED_ADDRESSED;
    size_t first = ASM_ID_BYTES + room_in(chained, 1), full = room_in(chained, ASM_MAX_BURST_SLOTS);
    size_t single = ASM_ID_BYTES + room_in(type, transfer->single_slot ? 1 : ASM_MAX_BURST_SLOTS);
    size_t most = plain && !transfer->single_slot ? first + (ASM_MAX_BLOCKS - 1) * full : single;
    if (transfer->size < ASM_ID_BYTES)
        return error_set(err, ERROR_INVALID, NULL,
                         "ASM data starts with an application identifier of 2 bytes");
    if (transfer->size > most)
        return error_set(err, ERROR_TOO_LARGE, NULL,
                         "the data has %zu bytes, and this kind of ASM transfer holds %zu",
                         transfer->size, most);
    *job = (asm_job){.transfer = *transfer, .blocks = 1, .head.type = type};
    if (transfer->size > single) {
        job->head.type = chained;
        job->blocks = 1 + (int)((transfer->size - first + full - 1) / full);
    }
    job->head.destination = transfer->destination;
    job->head.bits = (int64_t)transfer->size * 8;
    job->acknowledged = transfer->destination && !transfer->unacknowledged;
    job->missing = (1u << job->blocks) - 1;
    return true;
}

int asm_transfer_slots(const vdes_transfer *transfer, sc_error *err)
{
    asm_job job;
    int slots = 0;
    if (!lay_out(&job, transfer, transfer->destination ? ASM_ADDRESSED : ASM_BROADCAST, err))
        return 0;
    for (int id = 0; id < job.blocks; id++)
        slots += asm_job_block(&job, id).slots;
    return slots;
}

static asm_job *find(const asm_node *self, uint64_t id)
{
    for (size_t i = 0; i < self->job_count; i++)
        if (self->jobs[i]->transfer.id == id)
            return self->jobs[i];
    return NULL;
}

static asm_job *enqueue(asm_node *self, const vdes_transfer *transfer, asm_message_type type,
                        sc_error *err)
{
    asm_job job;
    if (self->identity.role == VDES_LISTENER)
        error_fill(err, ERROR_FORBIDDEN, NULL, "a listener does not transmit");
    else if (!transfer->id || !transfer->data)
        error_fill(err, ERROR_INVALID, NULL, "a transfer needs an id and data");
    else if (transfer->destination && type != ASM_ADDRESSED)
        error_fill(err, ERROR_INVALID, NULL, "this kind of ASM transfer has no destination");
    else if (transfer->destination && transfer->destination == self->identity.mmsi)
        error_fill(err, ERROR_INVALID, NULL, "the destination is this station");
    else if (find(self, transfer->id))
        error_fill(err, ERROR_CONFLICT, NULL, "a transfer with that id is under way");
    else if (self->job_count == ASM_MAX_QUEUE)
        error_fill(err, ERROR_UNAVAILABLE, NULL, "%d ASM transfers are waiting", ASM_MAX_QUEUE);
    else if (lay_out(&job, transfer, type, err)) {
        size_t at = self->job_count++;
        for (; at && self->jobs[at - 1]->transfer.priority > transfer->priority; at--)
            self->jobs[at] = self->jobs[at - 1];
        job.head.source = self->identity.mmsi;
        self->next_try = 0;
        return self->jobs[at] = mem_copy(&job, sizeof job);
    }
    return NULL;
}

bool asm_node_send(asm_node *self, const vdes_transfer *transfer, sc_error *err)
{
    return enqueue(self, transfer, transfer->destination ? ASM_ADDRESSED : ASM_BROADCAST, err);
}

bool asm_node_send_area(asm_node *self, const vdes_transfer *transfer, msi_box box, sc_error *err)
{
    if (!msi_point_is_valid((msi_point){box.south, box.west}) ||
        !msi_point_is_valid((msi_point){box.north, box.east}) || box.south > box.north)
        return error_set(err, ERROR_INVALID, NULL, "the area is not a box on the globe");
    asm_job *job = enqueue(self, transfer, ASM_GEOGRAPHIC, err);
    if (!job)
        return false;
    job->head.south = (int64_t)floor(box.south * ASM_PER_DEGREE);
    job->head.west = (int64_t)floor(box.west * ASM_PER_DEGREE);
    job->head.north = (int64_t)ceil(box.north * ASM_PER_DEGREE);
    job->head.east = (int64_t)ceil(box.east * ASM_PER_DEGREE);
    if (box.west > box.east && job->head.west <= job->head.east) { /* it now goes all round */
        job->head.west = -180 * ASM_PER_DEGREE;
        job->head.east = 180 * ASM_PER_DEGREE;
    }
    return true;
}

bool asm_node_send_ais(asm_node *self, const vdes_transfer *transfer, size_t bits, sc_error *err)
{
    static const uint32_t CARRIED = 1 << 6 | 1 << 8 | 1 << 12 | 1 << 14 | 1 << 21 | 3 << 25;
    if (!transfer->data || bits < 38 || (bits + 7) / 8 != transfer->size)
        return error_set(err, ERROR_INVALID, NULL,
                         "an AIS message has at least 38 bits, which end in its last byte");
    if (!((uint64_t)CARRIED >> (transfer->data[0] >> 2) & 1))
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "ASM carries AIS messages 6, 8, 12, 14, 21, 25 and 26, not %d",
                         transfer->data[0] >> 2);
    asm_job *job = enqueue(self, transfer, ASM_AIS, err);
    if (job)
        job->head.bits = (int64_t)bits;
    return job;
}

static void release(asm_node *self, asm_job *job)
{
    if (self->attempt.job == job)
        asm_sender_close(self);
    size_t kept = 0;
    for (size_t i = 0; i < self->job_count; i++)
        if (self->jobs[i] != job)
            self->jobs[kept++] = self->jobs[i];
    self->job_count = kept;
    free(job);
}

void asm_node_stop(asm_node *self, uint64_t id)
{
    asm_job *job = find(self, id);
    if (job)
        release(self, job);
}

static vdes_event event_of(const asm_node *self, const asm_job *job, vdes_event_kind kind)
{
    return (vdes_event){.kind = kind,
                        .slot = self->access.now,
                        .id = job->transfer.id,
                        .source = self->identity.mmsi,
                        .destination = job->transfer.destination,
                        .size = job->progress,
                        .cqi = (int)job->head.cqi};
}

void asm_job_end(asm_node *self, asm_job *job, vdes_event_kind kind, const char *reason)
{
    vdes_event event = event_of(self, job, kind);
    event.reason = reason;
    if (kind != VDES_FAILED)
        event.size = job->transfer.size;
    self->counters.transfers_sent += kind == VDES_SENT;
    self->counters.transfers_delivered += kind == VDES_DELIVERED;
    self->counters.transfers_failed += kind == VDES_FAILED;
    release(self, job);
    asm_node_tell(self, event);
}

static void start(asm_node *self, asm_job *job)
{
    if (!job->started)
        asm_node_tell(self, event_of(self, job, VDES_STARTED));
    job->started = true;
}

static void advance(asm_node *self, asm_job *job, unsigned blocks)
{
    size_t size = blocks ? ASM_ID_BYTES : 0;
    for (int id = 0; id < job->blocks; id++)
        size += blocks >> id & 1 ? asm_job_block(job, id).size : 0;
    if (size > job->progress) {
        job->progress = size;
        asm_node_tell(self, event_of(self, job, VDES_ADVANCED));
    }
}

static void retry(asm_node *self, asm_job *job, const char *reason)
{
    if (self->attempt.job == job)
        asm_sender_close(self);
    job->stage = ASM_QUEUED;
    job->unreported = 0;
    if (job->setbacks >= MAX_SETBACKS || (job->acknowledged && job->attempts >= MAX_ATTEMPTS))
        asm_job_end(self, job, VDES_FAILED, reason);
}

void asm_job_set_back(asm_node *self, asm_job *job, const char *reason)
{
    job->setbacks++;
    retry(self, job, reason);
}

void asm_job_report(asm_node *self, asm_job *job, int id, bool emitted)
{
    job->unreported &= ~(1u << id);
    if (!emitted) {
        /* Later in an acknowledged chain, the receiver will ask for it as for any lost block. */
        if (!job->acknowledged || !job->emitted)
            asm_job_set_back(self, job, NOT_EMITTED);
        return;
    }
    job->attempts += !job->emitted;
    job->emitted |= 1u << id;
    start(self, job);
    if (job->acknowledged)
        return;
    advance(self, job, job->emitted);
    if (job->emitted == job->missing)
        asm_job_end(self, job, VDES_SENT, NULL);
}

void asm_node_emitted(asm_node *self, int64_t slot, vdes_carrier channel, bool emitted)
{
    for (size_t i = 0; i < self->job_count; i++) {
        asm_job *job = self->jobs[i];
        for (int id = 0; job->unreported >> id; id++)
            if (job->unreported >> id & 1 && job->burst_slots[id] == slot &&
                job->channel == (int)channel - VDES_ASM1) {
                asm_job_report(self, job, id, emitted);
                return;
            }
    }
}

/* Only the latest mask counts: the receiver may have lost what it had before. */
static void take_ack(asm_node *self, asm_job *job, const asm_message *ack, int64_t slot)
{
    unsigned all = (1u << job->blocks) - 1, missing = (unsigned)ack->nack_mask & all;
    if (slot <= job->first_slot || (all & ~missing & ~job->offered))
        return; /* it cannot be about this transfer */
    if (missing && (job->stage == ASM_ON_AIR || slot <= job->burst_slots[0]))
        return; /* a later attempt has overtaken it */
    job->head.cqi = ack->cqi;
    job->missing = missing;
    job->attempts += !job->emitted && job->unreported;
    start(self, job);
    advance(self, job, all & ~missing);
    if (missing)
        retry(self, job, "the receiver still lacks part of it after three retries");
    else
        asm_job_end(self, job, VDES_DELIVERED, NULL);
}

void asm_outbox_acknowledge(asm_node *self, const asm_message *ack, const vdes_packet *packet)
{
    for (size_t i = 0; i < self->job_count; i++) {
        asm_job *job = self->jobs[i];
        if (job->acknowledged && job->offered && job->head.session == ack->session &&
            job->head.destination == ack->source) {
            take_ack(self, job, ack, packet->slot);
            return;
        }
    }
}

void asm_outbox_expire(asm_node *self)
{
    int64_t now = self->access.now;
    for (size_t i = self->job_count; i--;) {
        asm_job *job = self->jobs[i];
        if (job->stage == ASM_QUEUED && job->acknowledged && job->offered &&
            now - job->first_slot > LIFETIME_SLOTS)
            asm_job_end(self, job, VDES_FAILED, "it was not acknowledged within 12 minutes");
        else if (job->stage != ASM_WAITING || now < job->deadline)
            continue;
        else if (job->acknowledged && !job->unreported)
            retry(self, job, "no acknowledgement came after three retries");
        else if (now >= job->deadline + VDES_SLOTS_PER_FRAME)
            asm_job_end(self, job, VDES_FAILED, "the transmitter did not say whether it went out");
    }
}
