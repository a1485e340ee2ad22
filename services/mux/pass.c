#include "services/mux/pass.h"

#include "common/util/bits.h"
#include "common/util/mem.h"
#include "proto/navdat/airtime.h"

static size_t map_size(const pass *self)
{
    return (self->count + 7) / 8;
}

static bool map_get(const uint8_t *map, size_t index)
{
    return bits_get(map, &index, 1);
}

static void map_set(uint8_t *map, size_t index, bool value)
{
    bits_put(map, &index, 1, value);
}

navdat_layout pass_layout(db_rows *row)
{
    return (navdat_layout){.transport_id = (uint16_t)db_column_int(row, 0),
                           .tag = (uint16_t)db_column_int(row, 1),
                           .header_size = (uint32_t)db_column_int(row, 2),
                           .body_size = (uint32_t)db_column_int(row, 3),
                           .segment_size = (uint32_t)db_column_int(row, 4)};
}

int64_t pass_frames_left(const navdat_layout *layout, uint32_t groups, navdat_mode mode)
{
    int64_t frames = (int64_t)navdat_airtime_frames(layout, mode) * groups;
    frames /= navdat_group_count(layout); /* rounded down, so that no file is given up too soon */
    return frames ? frames : groups > 0;
}

pass *pass_open(db *store, int64_t number)
{
    db_run(store, "UPDATE navdat_files SET under_way = 1 WHERE number = ?", db_int(number));
    db_rows *row = db_query(
        store, "SELECT " PASS_LAYOUT_COLUMNS ", sent_map FROM navdat_files WHERE number = ?",
        db_int(number));
    if (!db_next(store, row))
        return NULL;
    pass *self = mem_alloc(1, sizeof *self);
    self->number = number;
    self->layout = pass_layout(row);
    self->count = navdat_group_count(&self->layout);
    size_t size;
    const void *stored = db_column_blob(row, 5, &size);
    self->sent_map = size == map_size(self) ? mem_copy(stored, size) : mem_alloc(map_size(self), 1);
    db_finish(row);
    self->issued_map = mem_copy(self->sent_map, map_size(self));
    for (uint32_t i = 0; i < self->count; i++)
        self->unsent += !map_get(self->sent_map, i);
    self->unissued = self->unsent;
    return self;
}

void pass_close(pass *self)
{
    free(self->issued_map);
    free(self->sent_map);
    free(self);
}

bool pass_issue(pass *self, db *store, navdat_outgoing *group)
{
    while (map_get(self->issued_map, self->lowest))
        self->lowest++;
    uint32_t index = self->lowest;
    navdat_span span = navdat_group_span(&self->layout, index);
    uint8_t segment[NAVDAT_MAX_SEGMENT_BYTES];
    if (!db_read_bytes(store, "navdat_bytes", self->number, span.offset, segment, span.size))
        return false;
    group->ticket = (navdat_ticket){self->number, index};
    group->size = navdat_group_encode(&self->layout, index, segment, group->bytes);
    map_set(self->issued_map, index, true);
    self->unissued--;
    return true;
}

void pass_recall(pass *self, uint32_t index)
{
    map_set(self->issued_map, index, false);
    self->unissued++;
    self->lowest = index < self->lowest ? index : self->lowest;
}

void pass_mark_sent(pass *self, db *store, uint32_t index)
{
    map_set(self->sent_map, index, true);
    self->unsent--;
    db_run(store, "UPDATE navdat_files SET groups_sent = ?, sent_map = ? WHERE number = ?",
           db_int(self->count - self->unsent), db_blob(self->sent_map, map_size(self)),
           db_int(self->number));
}
