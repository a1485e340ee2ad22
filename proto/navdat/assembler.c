#include "proto/navdat/assembler.h"

#include <string.h>

#include "common/util/deflate.h"
#include "common/util/mem.h"
#include "common/util/memory_block.h"
#include "proto/navdat/opened.h"
#include "proto/navdat/partial.h"

enum {
    MAX_OPEN_UNITS = 32 /* four packet IDs from each of eight transmitters */
};

/* A data unit whose last packet has not come (M.2010-1 Annex 4, Table 14). */
typedef struct {
    uint64_t opened; /* the packet count when it began; 0 for a free place */
    uint32_t transmitter_id;
    uint16_t packet_id;
    bool toggle;
    size_t size;
    uint8_t bytes[NAVDAT_MAX_GROUP_BYTES];
} data_unit;

typedef struct {
    uint32_t transmitter_id;
    uint16_t transport_id;
    uint16_t tag;
} file_key;

typedef struct {
    file_key key;
    navdat_partial *file;
    uint64_t heard; /* the group count when it last grew */
} open_file;

typedef struct {
    file_key key;
    navdat_outcome outcome;
    uint8_t sha256[SHA256_BYTES];
} past_file;

struct navdat_assembler {
    navdat_assembler_options options;
    navdat_delivery_handler handler;
    void *context;
    navdat_counters counters;
    data_unit units[MAX_OPEN_UNITS];
    size_t open_count;
    open_file open[NAVDAT_MAX_INCOMPLETE_FILES];
    size_t past_count; /* ever recorded; the oldest are overwritten */
    past_file past[NAVDAT_REMEMBERED_FILES];
};

static const navdat_keyring NO_KEYS;

const char *navdat_outcome_name(navdat_outcome outcome)
{
    static const char *const NAMES[NAVDAT_OUTCOME_COUNT] = {
        "received", "filtered", "expired", "corrupt", "unsupported", "rejected", "no_key"};
    return NAMES[outcome];
}

navdat_assembler *navdat_assembler_create(const navdat_assembler_options *options,
                                          navdat_delivery_handler handler, void *context)
{
    navdat_assembler *assembler = mem_alloc(1, sizeof *assembler);
    assembler->options = *options;
    if (!options->budget)
        assembler->options.budget = NAVDAT_DEFAULT_BUDGET;
    if (!options->keys)
        assembler->options.keys = &NO_KEYS;
    assembler->handler = handler;
    assembler->context = context;
    return assembler;
}

static bool same_key(file_key a, file_key b)
{
    return a.transmitter_id == b.transmitter_id && a.transport_id == b.transport_id &&
           a.tag == b.tag;
}

/* Takes a file out of the table and hands it to the caller. */
static navdat_partial *take_file(navdat_assembler *assembler, open_file *entry)
{
    navdat_partial *file = entry->file;
    assembler->counters.bytes_held -= navdat_partial_bytes(file);
    *entry = assembler->open[--assembler->open_count];
    return file;
}

static void evict_stalest(navdat_assembler *assembler)
{
    open_file *stalest = assembler->open;
    for (size_t i = 1; i < assembler->open_count; i++)
        if (assembler->open[i].heard < stalest->heard)
            stalest = &assembler->open[i];
    navdat_partial_destroy(take_file(assembler, stalest));
    assembler->counters.evicted++;
}

/* Evicts files until `extra` more bytes, at most the whole budget, are within the budget. */
static void make_room(navdat_assembler *assembler, size_t extra)
{
    while (assembler->counters.bytes_held + extra > assembler->options.budget)
        evict_stalest(assembler);
}

static open_file *find_or_open(navdat_assembler *assembler, file_key key)
{
    for (size_t i = 0; i < assembler->open_count; i++)
        if (same_key(assembler->open[i].key, key))
            return &assembler->open[i];
    if (assembler->open_count == NAVDAT_MAX_INCOMPLETE_FILES)
        evict_stalest(assembler);
    open_file *entry = &assembler->open[assembler->open_count++];
    *entry = (open_file){.key = key, .file = navdat_partial_create()};
    assembler->counters.bytes_held += navdat_partial_bytes(entry->file);
    return entry;
}

static size_t remembered(const navdat_assembler *assembler)
{
    return assembler->past_count < NAVDAT_REMEMBERED_FILES ? assembler->past_count
                                                           : NAVDAT_REMEMBERED_FILES;
}

/* Records a reception, and says whether it is a repeat. */
static bool remember(navdat_assembler *assembler, file_key key, const navdat_delivery *delivery)
{
    bool repeat = false;
    for (size_t i = 0; i < remembered(assembler); i++) {
        const past_file *past = &assembler->past[i];
        if (past->outcome != delivery->outcome ||
            memcmp(past->sha256, delivery->file_sha256, SHA256_BYTES) != 0)
            continue;
        if (same_key(past->key, key))
            return true;
        repeat = true;
    }
    past_file *past = &assembler->past[assembler->past_count++ % NAVDAT_REMEMBERED_FILES];
    *past = (past_file){.key = key, .outcome = delivery->outcome};
    memcpy(past->sha256, delivery->file_sha256, SHA256_BYTES);
    return repeat;
}

static void report(navdat_assembler *assembler, file_key key, navdat_delivery *delivery)
{
    delivery->transmitter_id = key.transmitter_id;
    delivery->transport_id = key.transport_id;
    delivery->repeat = remember(assembler, key, delivery);
    if (delivery->repeat)
        assembler->counters.repeats++;
    else
        assembler->counters.files[delivery->outcome]++;
    assembler->handler(assembler->context, delivery);
}

/* Expands a compressed body while its file, which takes `memory` bytes, is still held. */
static void expand(navdat_assembler *assembler, navdat_opened *opened, size_t memory,
                   memory_block *content)
{
    size_t size = opened->header.content_size;
    if (memory + size > assembler->options.budget) {
        error_fill(&opened->problem, ERROR_UNPROCESSABLE, NULL,
                   "%zu bytes of content exceed the memory budget", size);
        opened->outcome = NAVDAT_FILE_UNSUPPORTED;
        return;
    }
    make_room(assembler, memory + size);
    memory_block_reserve(content, size);
    if (!deflate_expand(opened->body, opened->body_size, content->data, size)) {
        error_fill(&opened->problem, ERROR_INVALID, NULL,
                   "the body does not expand to the size in the header");
        opened->outcome = NAVDAT_FILE_CORRUPT;
    }
}

/* Judges and reports a whole file, which it may overwrite. */
static void deliver(navdat_assembler *assembler, file_key key, uint8_t *bytes, size_t size,
                    size_t memory, bool may_put_off, int64_t now)
{
    const navdat_assembler_options *options = &assembler->options;
    navdat_whole_file whole = {key.transmitter_id, key.transport_id, key.tag, size};
    navdat_delivery delivery = {0};
    navdat_opened opened;
    sha256(bytes, size, delivery.file_sha256);
    navdat_opened_check(&opened, options, bytes, size, now);
    if (opened.lacks_key && may_put_off && options->put_off &&
        options->put_off(assembler->context, &whole, bytes))
        return;
    navdat_opened_decrypt(&opened, bytes, size);
    memory_block expanded = {0};
    if (opened.outcome == NAVDAT_FILE_RECEIVED && opened.header.compressed)
        expand(assembler, &opened, memory, &expanded);
    if (opened.outcome == NAVDAT_FILE_RECEIVED) {
        delivery.content = opened.header.compressed ? expanded.data : opened.body;
        sha256(delivery.content, opened.header.content_size, delivery.content_sha256);
    }
    delivery.outcome = opened.outcome;
    delivery.problem = opened.problem.kind ? opened.problem.text : NULL;
    if (opened.outcome != NAVDAT_FILE_CORRUPT && opened.outcome != NAVDAT_FILE_UNSUPPORTED) {
        delivery.header = &opened.header;
        delivery.signature = opened.signature;
    }
    report(assembler, key, &delivery);
    memory_block_free(&expanded);
}

void navdat_assembler_resume(navdat_assembler *assembler, const navdat_whole_file *file,
                             bool (*load)(void *context, uint8_t *bytes, size_t size),
                             void *context, int64_t now)
{
    size_t budget = assembler->options.budget;
    memory_block bytes = {0};
    make_room(assembler, file->size < budget ? file->size : budget);
    memory_block_reserve(&bytes, file->size);
    if (load(context, bytes.data, file->size))
        deliver(assembler, (file_key){file->transmitter_id, file->transport_id, file->tag},
                bytes.data, file->size, bytes.size, false, now);
    memory_block_free(&bytes);
}

/* Adds a group to its file. A file that cannot take it is dropped, and NULL returned. */
static open_file *store(navdat_assembler *assembler, file_key key, const navdat_group *group)
{
    open_file *entry = find_or_open(assembler, key);
    size_t before = navdat_partial_bytes(entry->file);
    if (!navdat_partial_add(entry->file, group)) {
        navdat_partial_destroy(take_file(assembler, entry));
        return NULL;
    }
    assembler->counters.bytes_held += navdat_partial_bytes(entry->file) - before;
    entry->heard = ++assembler->counters.groups;
    return entry;
}

static void take_group(navdat_assembler *assembler, uint32_t transmitter_id, const uint8_t *bytes,
                       size_t size, int64_t now)
{
    navdat_group group;
    if (!navdat_group_decode(bytes, size, &group)) {
        assembler->counters.bad_groups++;
        return;
    }
    file_key key = {transmitter_id, group.transport_id, group.tag};
    open_file *entry = store(assembler, key, &group);
    /* A contradiction means that the ids now belong to another file, which starts here. */
    if (!entry)
        entry = store(assembler, key, &group);
    if (!entry) {
        assembler->counters.bad_groups++;
    } else if (navdat_partial_complete(entry->file)) {
        navdat_partial *file = take_file(assembler, entry);
        size_t file_size;
        uint8_t *joined = navdat_partial_join(file, &file_size);
        deliver(assembler, key, joined, file_size, navdat_partial_bytes(file), true, now);
        navdat_partial_destroy(file);
    }
    make_room(assembler, 0);
}

/* The open unit of a packet ID; failing that a free place, or the unit that is longest open. */
static data_unit *find_unit(navdat_assembler *assembler, uint32_t transmitter_id, uint16_t id,
                            bool *found)
{
    data_unit *oldest = assembler->units;
    for (data_unit *unit = oldest; unit < assembler->units + MAX_OPEN_UNITS; unit++) {
        *found = unit->opened && unit->transmitter_id == transmitter_id && unit->packet_id == id;
        if (*found)
            return unit;
        if (unit->opened < oldest->opened)
            oldest = unit;
    }
    return oldest;
}

static void take_packet(navdat_assembler *assembler, uint32_t transmitter_id,
                        const navdat_packet *packet, int64_t now)
{
    bool found;
    data_unit *unit = find_unit(assembler, transmitter_id, packet->id, &found);
    assembler->counters.packets++;
    if (packet->first) {
        assembler->counters.bad_groups += unit->opened != 0;
        *unit = (data_unit){.opened = assembler->counters.packets,
                            .transmitter_id = transmitter_id,
                            .packet_id = packet->id,
                            .toggle = packet->toggle};
    } else if (!found) {
        assembler->counters.bad_groups += packet->last;
        return;
    }
    if (packet->toggle != unit->toggle || unit->size + packet->size > sizeof unit->bytes) {
        assembler->counters.bad_groups++;
        unit->opened = 0;
        return;
    }
    memcpy(unit->bytes + unit->size, packet->data, packet->size);
    unit->size += packet->size;
    if (packet->last) {
        unit->opened = 0;
        take_group(assembler, transmitter_id, unit->bytes, unit->size, now);
    }
}

void navdat_assembler_execute(navdat_assembler *assembler, uint32_t transmitter_id,
                              const uint8_t *data, size_t size, int64_t now)
{
    while (!navdat_packet_is_fill(data, size)) {
        navdat_packet packet;
        size_t length = navdat_packet_decode(data, size, &packet);
        if (!length) {
            assembler->counters.bad_packets++;
            return;
        }
        if (packet.id != NAVDAT_PADDING_PACKET_ID)
            take_packet(assembler, transmitter_id, &packet, now);
        data += length;
        size -= length;
    }
}

static bool came_whole(const navdat_assembler *assembler, file_key key)
{
    for (size_t i = 0; i < remembered(assembler); i++)
        if (same_key(assembler->past[i].key, key) &&
            assembler->past[i].outcome != NAVDAT_FILE_CORRUPT)
            return true;
    return false;
}

size_t navdat_assembler_incomplete(const navdat_assembler *assembler,
                                   navdat_incomplete_handler handler, void *context)
{
    size_t count = 0;
    for (size_t i = 0; i < assembler->open_count; i++) {
        const open_file *entry = &assembler->open[i];
        if (came_whole(assembler, entry->key))
            continue;
        count++;
        if (!handler)
            continue;
        navdat_header header;
        bool known = navdat_partial_header(entry->file, &header);
        handler(context,
                &(navdat_incomplete){entry->key.transmitter_id, entry->key.transport_id,
                                     known ? &header : NULL, navdat_partial_held(entry->file),
                                     navdat_partial_needed(entry->file)});
    }
    return count;
}

navdat_counters navdat_assembler_counters(const navdat_assembler *assembler)
{
    return assembler->counters;
}

void navdat_assembler_destroy(navdat_assembler *assembler)
{
    if (!assembler)
        return;
    for (size_t i = 0; i < assembler->open_count; i++)
        navdat_partial_destroy(assembler->open[i].file);
    free(assembler);
}
