#include "proto/vdes/ter/allocator.h"

#include <string.h>

#include "common/util/mem.h"
#include "proto/vdes/slot.h"

enum {
    FRAME = 90,       /* slots in a TDMA frame */
    LEASE_FRAMES = 2, /* beyond the present one */
    TURN = 8 * FRAME, /* before one of the same priority may have the channel */
    /* A change of hands leaves a frame empty, so turns are longer while the queue is short. */
    LONG_TURN = 24 * FRAME,
    SHORT_QUEUE = 32,
    AGEING = 5 * VDES_SLOTS_PER_FRAME,
    REMEMBERED = 4096,   /* ships; one that is forgotten counts as never served */
    LOAD_WINDOW = 120,   /* random access slots to one judgement */
    USUAL_INTERVAL = 40, /* hexslots; the default of 235 slots */
    LONGEST_INTERVAL = 511,
    STATUS_BUSY = 10,
};

typedef struct {
    vde_grant grant;
    uint32_t ship;
    bool from_ship;
    int64_t since;
    int rank; /* for its first turn, as waiting raised it; then its priority counts */
} tenancy;

typedef struct {
    const vde_want *want;
    int rank;
    int64_t waiting_since;
} claim;

struct vde_allocator {
    vde_allocatable pairs[VDE_MAX_PAIRS];
    size_t pair_count;
    tenancy held[VDE_MAX_GRANTS];
    size_t held_count;
    struct {
        uint32_t ship;
        bool from_ship;
        int64_t slot;
    } served[REMEMBERED];
    claim claims[VDE_MAX_WANTS];
    uint32_t slots_seen, slots_used;
    vde_access_control control;
};

vde_allocator *vde_allocator_create(void)
{
    return mem_alloc(1, sizeof(vde_allocator));
}

void vde_allocator_destroy(vde_allocator *self)
{
    free(self);
}

void vde_allocator_set_pairs(vde_allocator *self, const vde_allocatable *pairs, size_t count)
{
    self->pair_count = count < VDE_MAX_PAIRS ? count : VDE_MAX_PAIRS;
    for (size_t i = 0; i < self->pair_count; i++)
        self->pairs[i] = pairs[i];
}

static size_t place_of(uint32_t ship)
{
    return (ship * UINT32_C(2654435761)) % REMEMBERED;
}

static bool suits(const vde_allocatable *pair, bool from_ship)
{
    return from_ship ? pair->from_ship : pair->to_ship;
}

static bool shares(const vde_allocatable *pair, const vde_grant *grant)
{
    return pair->data == grant->data || pair->signalling == grant->signalling;
}

static bool is_allowed(const vde_allocator *self, const tenancy *each)
{
    for (const vde_allocatable *pair = self->pairs; pair < self->pairs + self->pair_count; pair++)
        if (pair->data == each->grant.data && pair->signalling == each->grant.signalling)
            return suits(pair, each->from_ship);
    return false;
}

/* What a want holds, by our record or else by its own; `until` is 0 for nothing. */
static tenancy tenancy_of(const vde_allocator *self, const vde_want *want, int64_t slot)
{
    tenancy found = {want->held, want->ship, want->from_ship, slot, want->priority};
    for (const tenancy *each = self->held; each < self->held + self->held_count; each++)
        if (each->grant.ticket == want->ticket && each->ship == want->ship &&
            each->from_ship == want->from_ship)
            found = *each;
    found.grant.ticket = want->ticket;
    if (slot - found.since >= TURN)
        found.rank = (int)want->priority;
    return found;
}

/* Of a ship's two directions, the one that was not served last goes first. */
static claim claim_of(const vde_allocator *self, const vde_want *want, int64_t slot)
{
    size_t place = place_of(want->ship);
    int64_t since = want->since;
    if (self->served[place].ship == want->ship && self->served[place].slot >= since)
        since = self->served[place].slot + (self->served[place].from_ship == want->from_ship);
    int64_t raised = (int64_t)want->priority - (slot > since ? slot - since : 0) / AGEING;
    int highest = want->priority == MSI_DISTRESS ? MSI_DISTRESS : MSI_URGENCY;
    return (claim){want, raised > highest ? (int)raised : highest, since};
}

static int compare_claims(const void *one, const void *other)
{
    const claim *a = one, *b = other;
    if (a->rank != b->rank)
        return a->rank - b->rank;
    if (a->waiting_since != b->waiting_since)
        return a->waiting_since < b->waiting_since ? -1 : 1;
    return (a->want > b->want) - (a->want < b->want);
}

/* Keeps the tenancies that are still wanted and have not run out, and lists the other wants in the
 * order of their claim. Returns how many those are. */
static size_t sort_wants(vde_allocator *self, int64_t slot, const vde_want *wants, size_t count)
{
    tenancy kept[VDE_MAX_GRANTS];
    size_t kept_count = 0, waiting = 0;
    for (size_t i = 0; i < count && i < VDE_MAX_WANTS; i++) {
        tenancy each = tenancy_of(self, &wants[i], slot);
        if (each.grant.until > slot && kept_count < VDE_MAX_GRANTS) {
            kept[kept_count++] = each;
            self->served[place_of(each.ship)].ship = each.ship;
            self->served[place_of(each.ship)].from_ship = each.from_ship;
            self->served[place_of(each.ship)].slot = slot;
        } else {
            self->claims[waiting++].want = &wants[i];
        }
    }
    memcpy(self->held, kept, kept_count * sizeof *kept);
    self->held_count = kept_count;
    for (size_t i = 0; i < waiting; i++)
        self->claims[i] = claim_of(self, self->claims[i].want, slot);
    qsort(self->claims, waiting, sizeof *self->claims, compare_claims);
    return waiting;
}

static tenancy *tenancy_of_ship(vde_allocator *self, uint32_t ship)
{
    for (tenancy *each = self->held; ship && each < self->held + self->held_count; each++)
        if (each->ship == ship)
            return each;
    return NULL;
}

static bool grant_free_pair(vde_allocator *self, const claim *wanted, int64_t slot, int64_t until)
{
    const vde_want *want = wanted->want;
    for (const vde_allocatable *pair = self->pairs; pair < self->pairs + self->pair_count; pair++) {
        bool is_free = suits(pair, want->from_ship) && self->held_count < VDE_MAX_GRANTS;
        for (size_t i = 0; is_free && i < self->held_count; i++)
            is_free = !shares(pair, &self->held[i].grant);
        if (is_free) {
            self->held[self->held_count++] =
                (tenancy){{want->ticket, pair->data, pair->signalling, until},
                          want->ship,
                          want->from_ship,
                          slot,
                          wanted->rank};
            return true;
        }
    }
    return false;
}

static bool must_yield(const tenancy *each, const claim *rival, int64_t due)
{
    return rival->rank < each->rank || (rival->rank == each->rank && each->since <= due);
}

static bool blocks(const vde_allocator *self, const tenancy *each, const claim *rival)
{
    for (const vde_allocatable *pair = self->pairs; pair < self->pairs + self->pair_count; pair++)
        if (suits(pair, rival->want->from_ship) && shares(pair, &each->grant))
            return true;
    return false;
}

/* Marks the tenancy that is to run out for a rival: the lowest in rank, then the longest held. One
 * that began by `due` has had its turn. */
static void displace(vde_allocator *self, const claim *rival, int64_t due, bool *ending)
{
    const tenancy *own = tenancy_of_ship(self, rival->want->ship), *worst = NULL;
    for (const tenancy *each = self->held; each < self->held + self->held_count; each++) {
        if (ending[each - self->held] || !must_yield(each, rival, due) ||
            (own ? each != own : !blocks(self, each, rival)))
            continue;
        if (!worst || each->rank > worst->rank ||
            (each->rank == worst->rank && each->since < worst->since))
            worst = each;
    }
    if (worst)
        ending[worst - self->held] = true;
}

size_t vde_allocator_review(vde_allocator *self, int64_t slot, const vde_want *wants, size_t count,
                            vde_grant *grants)
{
    int64_t until = (slot / FRAME + 1 + LEASE_FRAMES) * FRAME;
    size_t waiting = sort_wants(self, slot, wants, count);
    int64_t due = slot - (waiting <= SHORT_QUEUE ? LONG_TURN : TURN);
    bool ending[VDE_MAX_GRANTS] = {0};
    for (const claim *each = self->claims; each < self->claims + waiting; each++)
        if (tenancy_of_ship(self, each->want->ship) || !grant_free_pair(self, each, slot, until))
            displace(self, each, due, ending);
    for (size_t i = 0; i < self->held_count; i++) {
        if (!ending[i] && is_allowed(self, &self->held[i]) && self->held[i].grant.until < until)
            self->held[i].grant.until = until;
        grants[i] = self->held[i].grant;
    }
    return self->held_count;
}

vde_access_control vde_allocator_control(vde_allocator *self, uint32_t slots, uint32_t used)
{
    self->slots_seen += slots;
    self->slots_used += used;
    if (self->slots_seen < LOAD_WINDOW)
        return self->control;
    /* Slotted random access gets at most 37 % through, and collapses beyond that. A collision is
     * not seen, and requests use two thirds of the default RAC, so the load peaks near 24 %. */
    double load = (double)self->slots_used / self->slots_seen;
    unsigned interval =
        self->control.selection_interval ? self->control.selection_interval : USUAL_INTERVAL;
    if (load > 0.18)
        interval = 2 * interval < LONGEST_INTERVAL ? 2 * interval : LONGEST_INTERVAL;
    else if (load < 0.06)
        interval /= 2;
    self->control = interval > USUAL_INTERVAL
                        ? (vde_access_control){(uint16_t)interval,
                                               interval == LONGEST_INTERVAL ? 1 : 5, STATUS_BUSY}
                        : (vde_access_control){0};
    self->slots_seen = self->slots_used = 0;
    return self->control;
}
