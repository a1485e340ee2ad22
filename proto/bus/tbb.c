#include "proto/bus/tbb.h"

#include "common/util/buffer.h"

/* Whole bytes, most significant first. Reading past the end gives zeros, and is remembered. */
typedef struct {
    const uint8_t *next;
    size_t left;
    bool spoilt;
} reader;

static void put(buffer *out, size_t bytes, uint64_t value)
{
    uint8_t *to = buffer_reserve(out, bytes);
    for (size_t i = 0; i < bytes; i++)
        to[i] = (uint8_t)(value >> 8 * (bytes - 1 - i));
    out->size += bytes;
}

static const uint8_t *take(reader *in, size_t bytes)
{
    in->spoilt |= bytes > in->left;
    if (in->spoilt)
        return NULL;
    in->left -= bytes;
    in->next += bytes;
    return in->next - bytes;
}

static uint64_t get(reader *in, size_t bytes)
{
    const uint8_t *from = take(in, bytes);
    uint64_t value = 0;
    for (size_t i = 0; from && i < bytes; i++)
        value = value << 8 | from[i];
    return value;
}

static uint64_t get_up_to(reader *in, size_t bytes, uint64_t most)
{
    uint64_t value = get(in, bytes);
    in->spoilt |= value > most;
    return in->spoilt ? 0 : value;
}

static int64_t get_slot(reader *in)
{
    return (int64_t)get_up_to(in, 8, UINT64_C(1) << 40);
}

static reader reader_of(const envelope *message)
{
    size_t size;
    const uint8_t *data = envelope_attachment(message, &size);
    return (reader){data, size, false};
}

static bool is_whole(const reader *in, sc_error *err)
{
    return (!in->spoilt && !in->left) ||
           error_set(err, ERROR_INVALID, NULL, "a message of " BUS_TBB_EXCHANGE " is malformed");
}

static void put_grant(buffer *out, const vde_grant *grant)
{
    put(out, 8, grant->ticket);
    put(out, 1, grant->data);
    put(out, 1, grant->signalling);
    put(out, 8, (uint64_t)grant->until);
}

static void get_grant(reader *in, vde_grant *grant)
{
    grant->ticket = get(in, 8);
    grant->data = (uint8_t)get(in, 1);
    grant->signalling = (uint8_t)get(in, 1);
    grant->until = get_slot(in);
}

envelope *tbb_question_encode(const tbb_question *question)
{
    buffer out = {0};
    put(&out, 8, (uint64_t)question->slot);
    put(&out, 4, question->random_slots);
    put(&out, 4, question->random_used);
    put(&out, 1, question->version_count);
    for (size_t i = 0; i < question->version_count; i++)
        put(&out, 2, question->versions[i]);
    put(&out, 2, question->want_count);
    for (size_t i = 0; i < question->want_count; i++) {
        const vde_want *want = &question->wants[i];
        put(&out, 8, want->ticket);
        put(&out, 4, want->ship);
        put(&out, 1, want->from_ship);
        put(&out, 1, want->priority);
        put(&out, 8, (uint64_t)want->since);
        put_grant(&out, &want->held);
    }
    envelope *message = envelope_create(BUS_TBB_EXCHANGE, NULL);
    envelope_adopt(message, out.data, out.size);
    return message;
}

bool tbb_question_decode(const envelope *message, tbb_question *out, sc_error *err)
{
    reader in = reader_of(message);
    out->slot = get_slot(&in);
    out->random_slots = (uint32_t)get(&in, 4);
    out->random_used = (uint32_t)get(&in, 4);
    out->version_count = get_up_to(&in, 1, TBB_MAX_BOARDS);
    for (size_t i = 0; i < out->version_count; i++)
        out->versions[i] = (uint16_t)get(&in, 2);
    out->want_count = get_up_to(&in, 2, VDE_MAX_WANTS);
    for (size_t i = 0; i < out->want_count; i++) {
        vde_want *want = &out->wants[i];
        want->ticket = get(&in, 8);
        want->ship = (uint32_t)get(&in, 4);
        want->from_ship = get_up_to(&in, 1, 1);
        want->priority = (msi_priority)get_up_to(&in, 1, MSI_ROUTINE);
        want->since = get_slot(&in);
        get_grant(&in, &want->held);
    }
    return is_whole(&in, err);
}

void tbb_answer_encode(const tbb_answer *answer, envelope *reply)
{
    buffer out = {0};
    put(&out, 1, answer->grant_count);
    for (size_t i = 0; i < answer->grant_count; i++)
        put_grant(&out, &answer->grants[i]);
    put(&out, 2, answer->access.selection_interval);
    put(&out, 1, answer->access.short_message_limit);
    put(&out, 1, answer->access.system_status);
    put(&out, 4, answer->board_frames);
    put(&out, 1, answer->boards_differ);
    put(&out, 1, answer->board_count);
    for (size_t i = 0; i < answer->board_count; i++) {
        const vde_board_edition *board = &answer->boards[i];
        put(&out, 1, board->station_id);
        put(&out, 2, board->version);
        put(&out, 1, board->size);
        buffer_append(&out, board->payload, board->size);
    }
    envelope_adopt(reply, out.data, out.size);
}

bool tbb_answer_decode(const envelope *reply, tbb_answer *out, sc_error *err)
{
    if (reply->error.kind)
        return error_set(err, reply->error.kind, reply->error.field, "%s", reply->error.text);
    reader in = reader_of(reply);
    out->grant_count = get_up_to(&in, 1, VDE_MAX_GRANTS);
    for (size_t i = 0; i < out->grant_count; i++)
        get_grant(&in, &out->grants[i]);
    out->access.selection_interval = (uint16_t)get(&in, 2);
    out->access.short_message_limit = (uint8_t)get(&in, 1);
    out->access.system_status = (uint8_t)get(&in, 1);
    out->board_frames = (uint32_t)get(&in, 4);
    out->boards_differ = get_up_to(&in, 1, 1);
    out->board_count = get_up_to(&in, 1, TBB_MAX_BOARDS);
    for (size_t i = 0; i < out->board_count; i++) {
        vde_board_edition *board = &out->boards[i];
        board->station_id = (uint8_t)get(&in, 1);
        board->version = (uint16_t)get(&in, 2);
        board->size = get_up_to(&in, 1, VDE_BOARD_MAX_BYTES);
        board->payload = take(&in, board->size);
    }
    return is_whole(&in, err);
}
