#include "services/vde/feeder.h"

#include "common/util/mem.h"
#include "common/util/sha256.h"

typedef struct {
    vdes_transfer transfer; /* which owns its data */
    int64_t valid_until;
} parcel;

typedef struct {
    transfer_bearer bearer;
    transfer_kind kind;
    msi_priority priority;
    parcel held[FEEDER_LANE_TRANSFERS];
    size_t count;
    size_t bytes;
} lane;

struct feeder {
    db *store;
    transfers *queue;
    feeder_outlet outlet;
    lane lanes[MSI_PRIORITY_COUNT * BEARER_COUNT * TRANSFER_KINDS];
    uint64_t revision;
    bool settled; /* nothing is to be done until the revision changes */
};

feeder *feeder_create(db *store, transfers *queue, feeder_outlet outlet)
{
    feeder *self = mem_alloc(1, sizeof *self);
    self->store = store;
    self->queue = queue;
    self->outlet = outlet;
    for (size_t i = 0; i < COUNT_OF(self->lanes); i++) {
        self->lanes[i].kind = (transfer_kind)(i % TRANSFER_KINDS);
        self->lanes[i].bearer = (transfer_bearer)(i / TRANSFER_KINDS % BEARER_COUNT);
        self->lanes[i].priority = (msi_priority)(i / TRANSFER_KINDS / BEARER_COUNT);
    }
    return self;
}

static void drop(lane *in, size_t index)
{
    in->bytes -= in->held[index].transfer.size;
    free((void *)in->held[index].transfer.data);
    in->held[index] = in->held[--in->count];
}

void feeder_destroy(feeder *self)
{
    for (size_t i = 0; self && i < COUNT_OF(self->lanes); i++)
        while (self->lanes[i].count)
            drop(&self->lanes[i], 0);
    free(self);
}

static void take_back(const feeder *self, lane *in, size_t index)
{
    self->outlet.stop(self->outlet.context, in->held[index].transfer.id);
    drop(in, index);
}

void feeder_withdraw(feeder *self)
{
    for (lane *each = self->lanes; each < self->lanes + COUNT_OF(self->lanes); each++)
        while (each->count)
            take_back(self, each, 0);
    self->settled = false;
}

static void take_back_ended(const feeder *self, lane *in)
{
    for (size_t i = in->count; i-- > 0;)
        if (db_number(self->store, "SELECT ended_at FROM transfers WHERE id = ?",
                      db_int(in->held[i].transfer.id)))
            take_back(self, in, i);
}

/* False if it is held already, or its destination has its share. */
static bool may_join(const lane *in, const vdes_transfer *next)
{
    size_t same = 0;
    for (size_t i = 0; i < in->count; i++) {
        if (in->held[i].transfer.id == next->id)
            return false;
        same += in->held[i].transfer.destination == next->destination;
    }
    return same < FEEDER_SHIP_TRANSFERS;
}

/* Adds the next in turn, without their data. One that does not fit is not overtaken. */
static void choose(const feeder *self, lane *in, int64_t now)
{
    db_rows *rows = db_query(
        self->store,
        "SELECT id, destination, unacknowledged, size, valid_until"
        " FROM transfers INDEXED BY transfers_in_turn WHERE ended_at IS NULL"
        " AND bearer = ? AND priority = ? AND kind = ? AND valid_until > ?"
        " ORDER BY id LIMIT ?",
        db_text(TRANSFER_BEARER_NAMES[in->bearer]), db_text(msi_priority_name(in->priority)),
        db_text(TRANSFER_KIND_NAMES[in->kind]), db_int(now), db_int(FEEDER_LOOK_AHEAD));
    while (db_next(self->store, rows)) {
        const parcel next = {{.id = (uint64_t)db_column_int(rows, 0),
                              .destination = (uint32_t)db_column_int(rows, 1),
                              .priority = in->priority,
                              .single_slot = in->kind == TRANSFER_SHORT,
                              .unacknowledged = db_column_int(rows, 2) != 0,
                              .size = (size_t)db_column_int(rows, 3)},
                             db_column_int(rows, 4)};
        if (!may_join(in, &next.transfer))
            continue;
        if (in->count == FEEDER_LANE_TRANSFERS ||
            in->bytes + next.transfer.size > FEEDER_LANE_BYTES) {
            db_finish(rows);
            return;
        }
        in->held[in->count++] = next;
        in->bytes += next.transfer.size;
    }
}

/* ERROR_UNAVAILABLE if the disk failed, which says nothing about the data. */
static bool load(const feeder *self, vdes_transfer *transfer, sc_error *err)
{
    if (!transfer->size)
        return true;
    uint8_t *data = mem_alloc(transfer->size, 1);
    transfer->data = data;
    char digest[SHA256_HEX_SIZE];
    db_read_bytes(self->store, "transfer_bytes", (int64_t)transfer->id, 0, data, transfer->size);
    sha256_hex(data, transfer->size, digest);
    bool whole = db_number(self->store, "SELECT sha256 = ? FROM transfer_bytes WHERE id = ?",
                           db_text(digest), db_int(transfer->id));
    if (!db_check(self->store, NULL))
        return error_set(err, ERROR_UNAVAILABLE, NULL, "it could not be read");
    return whole || error_set(err, ERROR_INTERNAL, NULL, "its stored copy is damaged");
}

static void fill(feeder *self, lane *in, int64_t now)
{
    size_t index = in->count;
    choose(self, in, now);
    while (index < in->count) {
        parcel *next = &in->held[index];
        sc_error err;
        if (load(self, &next->transfer, &err) &&
            self->outlet.send(self->outlet.context, in->bearer, in->kind, &next->transfer,
                              next->valid_until, &err)) {
            index++;
            continue;
        }
        if (err.kind != ERROR_UNAVAILABLE) {
            db_begin(self->store);
            transfers_move(self->queue, now, (int64_t)next->transfer.id, "failed", err.text, 0);
            db_commit(self->store, NULL);
        }
        while (index < in->count) /* they are chosen again, in their order */
            drop(in, index);
        self->settled = false;
    }
}

bool feeder_run(feeder *self, int64_t now, sc_error *err)
{
    if (self->settled && self->revision == transfers_revision(self->queue))
        return true;
    self->revision = transfers_revision(self->queue);
    self->settled = true;
    for (lane *each = self->lanes; each < self->lanes + COUNT_OF(self->lanes); each++) {
        take_back_ended(self, each);
        fill(self, each, now);
    }
    bool ok = db_check(self->store, err);
    self->settled &= ok;
    return ok;
}
