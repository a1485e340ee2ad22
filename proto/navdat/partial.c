#include "proto/navdat/partial.h"

#include <string.h>

#include "common/util/mem.h"
#include "common/util/memory_block.h"

/* The header or the body. Full segments go straight to their places. The last one is kept aside,
 * because its place is unknown until a full one shows the segment size. */
typedef struct {
    size_t lead;  /* free bytes before the first segment */
    size_t limit; /* on the part's size */
    memory_block store;
    uint8_t *present; /* a bit for each slot */
    uint32_t slots;
    uint32_t reach; /* one more than the highest number of a full segment */
    size_t segment_size;
    uint8_t *tail;
    size_t tail_size;
    uint32_t count; /* of segments in all; 0 until the last one comes */
    uint32_t held;
} part;

struct navdat_partial {
    part header;
    part body;
    uint32_t body_size; /* as the header gives it, once that is whole */
};

navdat_partial *navdat_partial_create(void)
{
    navdat_partial *file = mem_alloc(1, sizeof *file);
    file->header = (part){.limit = NAVDAT_MAX_HEADER_BYTES};
    /* The header is copied in front of the body, so that a large body is never copied. */
    file->body = (part){.lead = NAVDAT_MAX_HEADER_BYTES, .limit = NAVDAT_MAX_BODY_BYTES};
    return file;
}

static bool is_whole(const part *from)
{
    return from->count && from->held == from->count;
}

/* The size of a whole part. */
static size_t part_size(const part *from)
{
    return (from->count - 1) * from->segment_size + from->tail_size;
}

static size_t bitmap_bytes(uint32_t slots)
{
    return (slots + 7) / 8;
}

/* Makes a slot for segment `number`: for all segments, when their count is known. */
static void grow(part *to, uint32_t number)
{
    size_t most = to->limit / to->segment_size + 1, wanted = 2 * (size_t)number + 2;
    uint32_t slots = to->count ? to->count : (uint32_t)(wanted < most ? wanted : most);
    memory_block_reserve(&to->store, to->lead + slots * to->segment_size);
    size_t old_bytes = bitmap_bytes(to->slots);
    to->present = mem_resize(to->present, bitmap_bytes(slots), 1);
    memset(to->present + old_bytes, 0, bitmap_bytes(slots) - old_bytes);
    to->slots = slots;
}

/* Whether `full` segments of `size` bytes and a last one of `tail_size` can make a part. */
static bool is_possible(const part *to, size_t full, size_t size, size_t tail_size)
{
    return (!size || tail_size <= size) &&
           full * (size ? size : tail_size) + tail_size <= to->limit;
}

static bool add_last(part *to, const navdat_group *group)
{
    if (to->count)
        return to->count == group->number + 1 && to->tail_size == group->size &&
               memcmp(to->tail, group->segment, group->size) == 0;
    if (group->number < to->reach || !is_possible(to, group->number, to->segment_size, group->size))
        return false;
    to->tail = mem_copy(group->segment, group->size);
    to->tail_size = group->size;
    to->count = group->number + 1;
    to->held++;
    return true;
}

static bool add_full(part *to, const navdat_group *group)
{
    uint32_t number = group->number, full = to->count ? to->count - 1 : number + 1;
    if (number >= full || (to->segment_size && to->segment_size != group->size) ||
        !is_possible(to, full, group->size, to->count ? to->tail_size : 1))
        return false;
    to->segment_size = group->size;
    if (number >= to->slots)
        grow(to, number);
    uint8_t *place = to->store.data + to->lead + number * to->segment_size;
    uint8_t bit = (uint8_t)(1 << number % 8);
    if (to->present[number / 8] & bit)
        return memcmp(place, group->segment, group->size) == 0;
    memcpy(place, group->segment, group->size);
    to->present[number / 8] |= bit;
    if (number >= to->reach)
        to->reach = number + 1;
    to->held++;
    return true;
}

/* Copies the whole header to `out`. */
static void copy_header(const part *from, uint8_t *out)
{
    size_t full_bytes = part_size(from) - from->tail_size;
    if (full_bytes)
        memcpy(out, from->store.data, full_bytes);
    memcpy(out + full_bytes, from->tail, from->tail_size);
}

bool navdat_partial_header(const navdat_partial *file, navdat_header *header)
{
    uint8_t bytes[NAVDAT_MAX_HEADER_BYTES];
    if (!is_whole(&file->header))
        return false;
    copy_header(&file->header, bytes);
    return navdat_header_decode(bytes, part_size(&file->header), header, NULL) > 0;
}

bool navdat_partial_add(navdat_partial *file, const navdat_group *group)
{
    part *to = group->body ? &file->body : &file->header;
    if (!(group->last ? add_last(to, group) : add_full(to, group)))
        return false;
    if (!group->body) {
        navdat_header header = {0};
        navdat_partial_header(file, &header);
        file->body_size = header.body_size;
    }
    return true;
}

bool navdat_partial_complete(const navdat_partial *file)
{
    return is_whole(&file->header) && (file->body_size == 0 || is_whole(&file->body));
}

uint8_t *navdat_partial_join(navdat_partial *file, size_t *size)
{
    part *body = &file->body;
    size_t header_size = part_size(&file->header);
    size_t body_size = file->body_size ? part_size(body) : 0;
    memory_block_reserve(&body->store, body->lead + body_size);
    uint8_t *start = body->store.data + body->lead;
    if (body_size)
        memcpy(start + body_size - body->tail_size, body->tail, body->tail_size);
    copy_header(&file->header, start - header_size);
    *size = header_size + body_size;
    return start - header_size;
}

uint32_t navdat_partial_held(const navdat_partial *file)
{
    return file->header.held + file->body.held;
}

uint32_t navdat_partial_needed(const navdat_partial *file)
{
    size_t segment = file->body.segment_size ? file->body.segment_size : file->header.segment_size;
    uint32_t body_count = file->body.count;
    if (!body_count && segment)
        body_count = (uint32_t)((file->body_size + segment - 1) / segment);
    return file->header.count && body_count ? file->header.count + body_count : 0;
}

static size_t part_bytes(const part *from)
{
    return from->store.size + bitmap_bytes(from->slots) + from->tail_size;
}

size_t navdat_partial_bytes(const navdat_partial *file)
{
    return sizeof *file + part_bytes(&file->header) + part_bytes(&file->body);
}

static void free_part(part *from)
{
    memory_block_free(&from->store);
    free(from->present);
    free(from->tail);
}

void navdat_partial_destroy(navdat_partial *file)
{
    free_part(&file->header);
    free_part(&file->body);
    free(file);
}
