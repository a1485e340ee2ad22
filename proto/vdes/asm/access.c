#include "proto/vdes/asm/access.h"

#include <math.h>

static size_t index_of(int64_t slot)
{
    return (uint64_t)slot % ASM_MAP_SLOTS;
}

static uint32_t lap_of(int64_t slot)
{
    return (uint32_t)((uint64_t)slot / ASM_MAP_SLOTS);
}

static unsigned flags_of(const asm_access *self, int64_t slot)
{
    return self->map[index_of(slot)].lap == lap_of(slot) ? self->map[index_of(slot)].flags : 0;
}

static void change(asm_access *self, asm_span span, unsigned set, unsigned clear)
{
    int64_t oldest = self->now - VDES_SLOTS_PER_FRAME;
    for (int64_t slot = span.slot; slot < span.slot + span.count; slot++) {
        if (self->running && (slot < oldest || slot >= oldest + ASM_MAP_SLOTS))
            continue;
        self->map[index_of(slot)].flags = (uint16_t)((flags_of(self, slot) | set) & ~clear);
        self->map[index_of(slot)].lap = lap_of(slot);
    }
}

void asm_access_mark(asm_access *self, asm_span span, unsigned flags)
{
    change(self, span, flags, 0);
}

void asm_access_clear(asm_access *self, asm_span span, unsigned flags)
{
    change(self, span, 0, flags);
}

unsigned asm_access_flags(const asm_access *self, asm_span span)
{
    unsigned flags = 0;
    for (int i = 0; i < span.count; i++)
        flags |= flags_of(self, span.slot + i);
    return flags;
}

int asm_access_rule(const asm_access *self, int channel, asm_span span, unsigned ours)
{
    unsigned flags = asm_access_flags(self, span) & ~ours;
    unsigned unavailable = SLOT_SENT * 3 | SLOT_PLANNED | SLOT_EXCHANGE | SLOT_PROTECTED;
    if (flags & (unavailable | SLOT_ALLOCATED << channel) || (flags & SLOT_AIS * 3) == SLOT_AIS * 3)
        return ASM_RULE_NONE;
    if (flags & SLOT_AIS * 3)
        return ASM_RULE_ONE_AIS;
    if (flags & SLOT_ALLOCATED * 3)
        return ASM_RULE_OTHER_ASM;
    return flags & SLOT_VDE ? ASM_RULE_VDE : ASM_RULE_FREE;
}

bool asm_access_fixed(const asm_access *self, int channel, asm_span starts, int slots,
                      asm_choice *out)
{
    int run = 0, number = vdes_slot_number(starts.slot);
    for (int i = 0; i < starts.count + slots - 1; i++) {
        run = self->reserved[(number + i) % VDES_SLOTS_PER_FRAME] >> channel & 1 ? run + 1 : 0;
        asm_span span = {starts.slot + i + 1 - slots, slots};
        if (run >= slots && asm_access_rule(self, channel, span, 0) <= ASM_RULE_OTHER_ASM) {
            *out = (asm_choice){span, ASM_RULE_OTHER_ASM};
            return true;
        }
    }
    return false;
}

/* 4.5.7.4 and Table 19: which of the candidates, taken in order, is used. */
static int persist(rng *random, int candidates)
{
    double probability = 100.0 / candidates;
    int attempts = 0;
    while (--candidates && rng_uniform(random) * 100 > probability) {
        probability += fmax((100 - probability) / candidates, 1);
        attempts++;
    }
    return attempts;
}

bool asm_access_random(asm_access *self, int channel, asm_span starts, int slots, bool persistent,
                       asm_choice *out)
{
    int rules[ASM_SELECTION_INTERVAL], counts[ASM_RULE_NONE + 1] = {0};
    for (int i = 0; i < starts.count; i++) {
        rules[i] = asm_access_rule(self, channel, (asm_span){starts.slot + i, slots}, 0);
        counts[rules[i]]++;
    }
    int last = ASM_RULE_FREE, better = 0;
    while (last < ASM_RULE_NONE && better + counts[last] < ASM_CANDIDATES)
        better += counts[last++];
    if (last == ASM_RULE_NONE)
        return false;
    /* The later rules add only as many as make eight, drawn at random. */
    int wanted = last == ASM_RULE_FREE ? counts[last] : ASM_CANDIDATES - better;
    int total = better + wanted;
    int skip =
        persistent ? persist(&self->random, total) : (int)rng_below(&self->random, (uint32_t)total);
    for (int i = 0; i < starts.count; i++) {
        bool drawn =
            rules[i] == last && (int)rng_below(&self->random, (uint32_t)counts[last]--) < wanted;
        wanted -= drawn;
        if ((drawn || rules[i] < last) && !skip--) {
            *out = (asm_choice){{starts.slot + i, slots}, rules[i]};
            return true;
        }
    }
    return false;
}

bool asm_access_allows(const asm_access *self, int channel, int fresh, int retried)
{
    for (int i = 1 - VDES_SLOTS_PER_FRAME; i < ASM_MAX_BURST_SLOTS; i++) {
        unsigned flags = flags_of(self, self->now + i);
        if (flags & SLOT_SENT << channel)
            ++*(flags & SLOT_RETRY ? &retried : &fresh);
    }
    return fresh <= ASM_DUTY_SLOTS && fresh + retried <= ASM_DUTY_SLOTS + ASM_RETRY_SLOTS;
}

double asm_access_load(const asm_access *self, int channel)
{
    int used = 0;
    for (int i = 0; i < VDES_SLOTS_PER_FRAME; i++)
        used += (flags_of(self, self->now - i) & (SLOT_SENT | SLOT_HEARD) << channel) != 0;
    return (double)used / VDES_SLOTS_PER_FRAME;
}

int asm_access_quiet(const asm_access *self, int channel, int slots)
{
    double load = asm_access_load(self, channel);
    int seconds = slots * (load < 0.1 ? 1 : load <= 0.3 ? 2 : 3); /* Table 21 */
    return (seconds * VDES_SLOTS_PER_FRAME + 59) / 60;
}
