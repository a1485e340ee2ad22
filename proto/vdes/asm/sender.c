/* One attempt at a time: a burst, or an MITDMA chain (M.2092-1 Annex 3, 5 and 6.4). */
#include <string.h>

#include "proto/vdes/asm/state.h"

enum {
    /* An acknowledgement by RATDMA may miss its first choice of slot, and be decoded late. */
    ACK_WAIT_SLOTS = 2 * ASM_SELECTION_INTERVAL,
    CROWDED_SLOTS = 10 * VDES_SLOTS_PER_FRAME,
};

/* The bursts and the acknowledgement that a chain has slots for. */
static int steps_of(const asm_attempt *attempt)
{
    return attempt->count + (attempt->job->head.type == ASM_SCHEDULED_ADDRESSED);
}

static int slots_of(const asm_attempt *attempt, int step)
{
    return step < attempt->count ? asm_job_block(attempt->job, attempt->ids[step]).slots : 1;
}

void asm_sender_close(asm_node *self)
{
    asm_attempt *attempt = &self->attempt;
    for (int i = attempt->sent; i < attempt->chosen && i < attempt->count; i++)
        asm_access_clear(&self->access, attempt->choices[i].span, SLOT_PLANNED);
    if (attempt->sent) {
        asm_span last = attempt->choices[attempt->sent - 1].span;
        self->quiet_until = last.slot + last.count +
                            asm_access_quiet(&self->access, attempt->channel, attempt->slots_used);
    }
    attempt->job->stage = ASM_QUEUED;
    *attempt = (asm_attempt){0};
}

static bool allows(const asm_node *self, const asm_attempt *attempt, int more)
{
    return asm_access_allows(&self->access, attempt->channel,
                             more + (attempt->retry ? 0 : attempt->slots_left),
                             attempt->retry ? attempt->slots_left : 0);
}

/* Acknowledgements always leave room for one burst, and on one channel for a warning that waits. */
bool asm_sender_leaves_room(const asm_node *self, int channel)
{
    if (self->attempt.job && self->attempt.channel == channel)
        return allows(self, &self->attempt, 1 + ASM_MAX_BURST_SLOTS);
    int wanted = channel == self->next_channel ? self->slots_wanted : 0;
    return asm_access_allows(&self->access, channel, 1 + ASM_MAX_BURST_SLOTS + wanted, 0);
}

/* A retry starts with the one-slot first block (6.4.1), and has the last, which tells the length.
 */
static asm_attempt attempt_for(asm_job *job)
{
    asm_attempt attempt = {.job = job, .retry = job->acknowledged && job->attempts};
    unsigned blocks = attempt.retry ? job->missing | 1 | 1u << (job->blocks - 1) : ~0u;
    for (int id = 0; id < job->blocks; id++)
        if (blocks >> id & 1) {
            attempt.ids[attempt.count++] = id;
            attempt.slots_left += asm_job_block(job, id).slots;
        }
    return attempt;
}

static int64_t *session_free(asm_node *self, const asm_job *job, int64_t session)
{
    return &self->session_free[job->transfer.destination % ASM_SESSION_GROUPS][session];
}

/* A session that the destination no longer remembers, so that no acknowledgement is mistaken. */
static bool find_session(asm_node *self, asm_job *job)
{
    for (int i = 0; i < ASM_SESSIONS && !job->has_session; i++) {
        job->head.session = (self->next_session + i) % ASM_SESSIONS;
        if (!job->transfer.destination ||
            *session_free(self, job, job->head.session) <= self->access.now)
            return true;
    }
    return job->has_session;
}

/* FATDMA before RATDMA, and the channel whose turn it is before the other. Distress and urgency do
 * not wait for a reservation beyond the selection interval. */
static bool choose_first(asm_node *self, asm_attempt *attempt, bool *crowded)
{
    asm_access *access = &self->access;
    asm_span interval = {access->now, ASM_SELECTION_INTERVAL}, reach = interval;
    int slots = slots_of(attempt, 0);
    if (attempt->job->transfer.priority > MSI_URGENCY)
        reach.count = VDES_SLOTS_PER_FRAME;
    for (int turn = 0; turn < 4; turn++) {
        int channel = attempt->channel = (self->next_channel + turn) % 2;
        if (!allows(self, attempt, 0))
            continue;
        if (turn < 2 ? asm_access_fixed(access, channel, reach, slots, attempt->choices)
                     : asm_access_random(access, channel, interval, slots, true, attempt->choices))
            return true;
        *crowded = true;
    }
    return false;
}

static void begin(asm_node *self, asm_job *job)
{
    int64_t now = self->access.now;
    asm_attempt attempt = attempt_for(job);
    bool crowded = false;
    if (choose_first(self, &attempt, &crowded)) {
        attempt.chosen = 1;
        asm_access_mark(&self->access, attempt.choices[0].span, SLOT_PLANNED);
        self->attempt = attempt;
        return;
    }
    if (job->transfer.priority <= MSI_SAFETY)
        self->slots_wanted = attempt.slots_left;
    self->counters.deferrals++;
    self->next_try = now + ASM_PAUSE_SLOTS;
    if (!self->crowded)
        self->crowded_since = now;
    self->crowded = crowded;
    if (crowded && now - self->crowded_since >= CROWDED_SLOTS) {
        self->crowded = false;
        asm_job_end(self, job, VDES_FAILED, "the channels had too few free slots for 10 minutes");
    }
}

/* Chooses the slots that the next burst announces. The whole chain stays within a frame. */
static bool choose_ahead(asm_node *self)
{
    asm_attempt *attempt = &self->attempt;
    int steps = steps_of(attempt);
    int width = (VDES_SLOTS_PER_FRAME - 1) / steps - ASM_LEAST_INCREMENT;
    while (attempt->chosen < steps && attempt->chosen <= attempt->sent + ASM_ANNOUNCED) {
        asm_choice *choice = &attempt->choices[attempt->chosen];
        asm_span starts = {choice[-1].span.slot + ASM_LEAST_INCREMENT,
                           width < ASM_SELECTION_INTERVAL ? width : ASM_SELECTION_INTERVAL};
        int slots = slots_of(attempt, attempt->chosen);
        bool ours = attempt->chosen < attempt->count;
        if (!(ours && asm_access_fixed(&self->access, attempt->channel, starts, slots, choice)) &&
            !asm_access_random(&self->access, attempt->channel, starts, slots, false, choice))
            return false;
        asm_access_mark(&self->access, choice->span, ours ? SLOT_PLANNED : SLOT_EXCHANGE);
        attempt->chosen++;
    }
    return true;
}

static asm_message next_message(const asm_attempt *attempt)
{
    const asm_job *job = attempt->job;
    asm_message message = job->head;
    message.retransmit = attempt->retry;
    message.block = attempt->ids[attempt->sent];
    message.counter = attempt->count - attempt->sent;
    asm_block block = asm_job_block(job, (int)message.block);
    if (job->blocks > 1)
        message.bits = (int64_t)(ASM_ID_BYTES + block.size) * 8;
    memcpy(message.data, job->transfer.data, ASM_ID_BYTES);
    memcpy(message.data + ASM_ID_BYTES, job->transfer.data + ASM_ID_BYTES + block.offset,
           block.size);
    for (int i = 0; attempt->sent + i + 1 < attempt->chosen; i++) {
        const asm_choice *from = &attempt->choices[attempt->sent + i];
        message.increment[i] = from[1].span.slot - from->span.slot;
        message.slots[i] = from[1].span.count;
    }
    return message;
}

static void note_first_burst(asm_node *self, asm_job *job)
{
    if (!job->has_session) {
        self->next_session = ((int)job->head.session + 1) % ASM_SESSIONS;
        job->first_slot = self->access.now;
    }
    job->has_session = job->acknowledged; /* otherwise each attempt is a new message */
    job->stage = ASM_ON_AIR;
    job->channel = self->attempt.channel;
    job->emitted = job->unreported = 0;
    self->next_channel = !job->channel;
    self->crowded = false;
    self->counters.retries += self->attempt.retry;
}

static void send_burst(asm_node *self, vdes_packet *out)
{
    asm_attempt *attempt = &self->attempt;
    asm_job *job = attempt->job;
    asm_span span = attempt->choices[attempt->sent].span;
    int id = attempt->ids[attempt->sent];
    if (!attempt->sent)
        note_first_burst(self, job);
    asm_message message = next_message(attempt);
    asm_node_transmit(self, &message, attempt->channel, span.count, out);
    if (job->transfer.destination)
        *session_free(self, job, message.session) = span.slot + ASM_MEMORY_SLOTS;
    job->burst_slots[id] = span.slot;
    job->offered |= 1u << id;
    job->unreported |= 1u << id;
    attempt->slots_used += span.count;
    attempt->slots_left -= span.count;
    if (++attempt->sent == attempt->count) {
        job->deadline = attempt->choices[attempt->chosen - 1].span.slot + ACK_WAIT_SLOTS;
        asm_sender_close(self);
        job->stage = ASM_WAITING;
    }
    if (!self->identity.reports_emission)
        asm_job_report(self, job, id, true);
}

/* The first in the queue that can go. */
static asm_job *next_job(asm_node *self)
{
    for (size_t i = 0; i < self->job_count; i++) {
        asm_job *job = self->jobs[i];
        if (job == self->attempt.job || (job->stage == ASM_QUEUED && find_session(self, job)))
            return job;
    }
    return NULL;
}

/* An attempt that has not started gives way to any higher priority; a chain on the air, only to
 * distress or urgency. */
static void give_way(asm_node *self)
{
    asm_job *job = self->attempt.job, *first = next_job(self);
    if (!job || !first || first->transfer.priority >= job->transfer.priority)
        return;
    if (!self->attempt.sent)
        asm_sender_close(self);
    else if (first->transfer.priority <= MSI_URGENCY)
        asm_job_set_back(self, job, "more urgent traffic kept interrupting it");
}

/* Whether the burst that is due can go. Announced slots are given up only to our other radios. */
static bool is_clear(asm_node *self)
{
    asm_attempt *attempt = &self->attempt;
    asm_choice choice = attempt->choices[attempt->sent];
    if (choice.span.slot != self->access.now)
        return false;
    if (attempt->sent)
        return !(asm_access_flags(&self->access, choice.span) & SLOT_PROTECTED);
    return asm_access_rule(&self->access, attempt->channel, choice.span, SLOT_PLANNED) <=
           choice.rule;
}

bool asm_sender_slot(asm_node *self, vdes_packet *out)
{
    asm_attempt *attempt = &self->attempt;
    int64_t now = self->access.now;
    if (attempt->job)
        give_way(self);
    if (!attempt->job && now >= self->quiet_until && now >= self->next_try) {
        asm_job *job = next_job(self);
        self->slots_wanted = 0;
        self->crowded &= job != NULL;
        if (job)
            begin(self, job);
    }
    if (!attempt->job || attempt->choices[attempt->sent].span.slot > now)
        return false;
    bool clear = is_clear(self);
    if (clear && choose_ahead(self)) {
        send_burst(self, out);
        return true;
    }
    if (clear)
        self->next_try = now + ASM_SELECTION_INTERVAL;
    if (clear || attempt->sent)
        asm_job_set_back(self, attempt->job, "its chain kept losing its slots");
    else
        asm_sender_close(self);
    return false;
}
