#include "proto/navdat/header.h"

#include <string.h>

#include "common/util/bits.h"
#include "common/util/ecdsa.h"
#include "common/util/mem.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/navdat/keyring.h"

enum {
    VERSION = 1,
    FIXED_BYTES = NAVDAT_DIGEST_BYTES + 4,
    BODY_SIZE_BITS = 25,
    COORDINATE_BYTES = 3,
    MMSI_BYTES = 4,
    KEY_ID_BYTES = 4,
    MUST_UNDERSTAND = 0x80,
};

/* The last second that fits the instants of common/util/utc.h, in the year 2262. */
#define MAX_SECONDS (INT64_MAX / NS_PER_S)

typedef enum {
    FIELD_END = 0x00,
    FIELD_NAME = 0x01,
    FIELD_CONTENT_TYPE = 0x02,
    FIELD_CONTENT_CODE = 0x03,
    FIELD_SUBJECT = 0x04,
    FIELD_NUMBER = 0x05,
    FIELD_ISSUED = 0x06,
    FIELD_SIGNATURE = 0x20,
    FIELD_VALID_UNTIL = 0x81,
    FIELD_DEFLATE = 0x82,
    FIELD_SHIP = 0x90, /* these four follow msi_recipient_kind */
    FIELD_GROUP = 0x91,
    FIELD_BOX = 0x92,
    FIELD_CIRCLE = 0x93,
    FIELD_NONCE = 0xA0,
    FIELD_WRAPPED_KEY = 0xA1,
} field_type;

/* A content type's code is its place here, so new ones go at the end. */
static const char *const CONTENT_TYPES[] = {
    "application/octet-stream",
    "text/plain",
    "text/plain; charset=utf-8",
    "application/xml",
    "application/json",
    "application/geo+json",
    "application/cap+xml",
    "application/gml+xml",
    "image/png",
    "image/jpeg",
    "image/gif",
    "image/tiff",
    "application/pdf",
    "application/zip",
    "application/x-grib",
};

typedef struct {
    uint8_t type;
    const uint8_t *value;
    size_t size;
    size_t offset; /* of the value */
} field;

static void put_field(uint8_t *out, size_t *at, field_type type, size_t size)
{
    bits_put(out, at, 8, type);
    bits_put(out, at, 8, size);
}

static void put_text(uint8_t *out, size_t *at, field_type type, const char *text)
{
    if (*text)
        put_field(out, at, type, strlen(text));
    for (; *text; text++)
        bits_put(out, at, 8, (uint8_t)*text);
}

/* In the fewest bytes, which for zero is none. */
static void put_number(uint8_t *out, size_t *at, field_type type, uint64_t number)
{
    unsigned size = 0;
    for (uint64_t rest = number; rest; rest >>= 8)
        size++;
    put_field(out, at, type, size);
    bits_put(out, at, 8 * size, number);
}

static void put_content_type(uint8_t *out, size_t *at, const char *content_type)
{
    for (size_t code = 0; code < COUNT_OF(CONTENT_TYPES); code++)
        if (strcmp(content_type, CONTENT_TYPES[code]) == 0) {
            put_number(out, at, FIELD_CONTENT_CODE, code);
            return;
        }
    put_text(out, at, FIELD_CONTENT_TYPE, content_type);
}

static void put_coordinates(uint8_t *out, size_t *at, field_type type, const int32_t *values,
                            size_t count)
{
    put_field(out, at, type, count * COORDINATE_BYTES);
    for (size_t i = 0; i < count; i++)
        bits_put(out, at, 8 * COORDINATE_BYTES, (uint32_t)values[i]);
}

static void put_recipient(uint8_t *out, size_t *at, const msi_recipient *to)
{
    if (to->kind == MSI_TO_BOX) {
        const int32_t edges[] = {to->box.south, to->box.west, to->box.north, to->box.east};
        put_coordinates(out, at, FIELD_BOX, edges, COUNT_OF(edges));
    } else if (to->kind == MSI_TO_CIRCLE) {
        const int32_t values[] = {to->circle.lat, to->circle.lon, to->circle.radius};
        put_coordinates(out, at, FIELD_CIRCLE, values, COUNT_OF(values));
    } else {
        put_field(out, at, to->kind == MSI_TO_SHIP ? FIELD_SHIP : FIELD_GROUP, MMSI_BYTES);
        bits_put(out, at, 8 * MMSI_BYTES, to->mmsi);
    }
}

static void put_bytes(uint8_t *out, size_t *at, const uint8_t *bytes, size_t size)
{
    memcpy(out + *at / 8, bytes, size);
    *at += 8 * size;
}

static void put_description(uint8_t *out, size_t *at, const navdat_header *header)
{
    put_text(out, at, FIELD_NAME, header->name);
    put_content_type(out, at, header->content_type);
    put_text(out, at, FIELD_SUBJECT, header->subject);
}

static void put_seal(uint8_t *out, size_t *at, const navdat_header *header)
{
    if (header->encrypted) {
        put_field(out, at, FIELD_NONCE, AES_NONCE_BYTES);
        put_bytes(out, at, header->nonce, AES_NONCE_BYTES);
    }
    for (size_t i = 0; i < header->wrapped_count; i++) {
        put_field(out, at, FIELD_WRAPPED_KEY, KEY_ID_BYTES + AES_WRAPPED_BYTES);
        bits_put(out, at, 8 * KEY_ID_BYTES, header->wrapped[i].key_id);
        put_bytes(out, at, header->wrapped[i].bytes, AES_WRAPPED_BYTES);
    }
    if (header->is_signed) {
        put_field(out, at, FIELD_SIGNATURE, KEY_ID_BYTES + ECDSA_SIGNATURE_BYTES);
        bits_put(out, at, 8 * KEY_ID_BYTES, header->signer);
        *at += 8 * ECDSA_SIGNATURE_BYTES;
    }
}

static bool check_text(const char *name, const char *text, sc_error *err)
{
    size_t size = strnlen(text, NAVDAT_MAX_TEXT_BYTES + 1);
    if (size > NAVDAT_MAX_TEXT_BYTES || !text_is_utf8(text, size))
        return error_set(err, ERROR_INVALID, name, "the %s must be UTF-8 of at most %d bytes", name,
                         NAVDAT_MAX_TEXT_BYTES);
    return true;
}

static bool check_time(const char *name, int64_t time, sc_error *err)
{
    if (time < 0 || time > MAX_SECONDS * NS_PER_S)
        return error_set(err, ERROR_INVALID, name, "%s must be from 1970 to 2261", name);
    return true;
}

static bool check(const navdat_header *header, sc_error *err)
{
    msi_address checked = {0};
    for (size_t i = 0; i < header->address.count; i++)
        if (!msi_address_add(&checked, header->address.recipients[i], err))
            return false;
    return check_text("name", header->name, err) &&
           check_text("content_type", header->content_type, err) &&
           check_text("subject", header->subject, err) &&
           check_time("issued", header->issued, err) &&
           check_time("valid_until", header->valid_until, err);
}

size_t navdat_header_encode(const navdat_header *header, uint8_t out[NAVDAT_MAX_HEADER_BYTES],
                            sc_error *err)
{
    if (!check(header, err))
        return 0;
    memset(out, 0, NAVDAT_MAX_HEADER_BYTES);
    size_t at = 8 * NAVDAT_DIGEST_BYTES;
    bits_put(out, &at, 4, VERSION);
    bits_put(out, &at, 2, header->priority);
    bits_put(out, &at, 1, 0);
    bits_put(out, &at, BODY_SIZE_BITS, header->body_size);
    if (!header->encrypted)
        put_description(out, &at, header);
    if (header->number)
        put_number(out, &at, FIELD_NUMBER, header->number);
    if (header->issued)
        put_number(out, &at, FIELD_ISSUED, header->issued / NS_PER_S);
    if (header->valid_until)
        put_number(out, &at, FIELD_VALID_UNTIL, (header->valid_until - 1) / NS_PER_S + 1);
    if (header->compressed && !header->encrypted)
        put_number(out, &at, FIELD_DEFLATE, header->content_size);
    for (size_t i = 0; i < header->address.count; i++)
        put_recipient(out, &at, &header->address.recipients[i]);
    put_seal(out, &at, header);
    bits_put(out, &at, 8, FIELD_END);
    return at / 8;
}

size_t navdat_header_encode_private(const navdat_header *header,
                                    uint8_t out[NAVDAT_MAX_PRIVATE_BYTES])
{
    memset(out, 0, NAVDAT_MAX_PRIVATE_BYTES);
    size_t at = 0;
    put_description(out, &at, header);
    if (header->compressed)
        put_number(out, &at, FIELD_DEFLATE, header->content_size);
    bits_put(out, &at, 8, FIELD_END);
    return at / 8;
}

/* A warning is not thrown away for a flaw in its name: what is not UTF-8 becomes '?'. */
static void get_text(field from, char text[NAVDAT_MAX_TEXT_BYTES + 1])
{
    for (size_t i = 0; i < from.size; i++)
        text[i] = from.value[i] ? (char)from.value[i] : '?';
    text[from.size] = '\0';
    if (!text_is_utf8(text, from.size))
        text_make_printable(text);
}

static bool get_number(field from, uint64_t max, uint64_t *number)
{
    size_t at = 0;
    if (from.size > sizeof *number)
        return false;
    *number = bits_get(from.value, &at, 8 * from.size);
    return *number <= max;
}

static bool get_uint32(field from, uint32_t max, uint32_t *number)
{
    uint64_t wide;
    if (!get_number(from, max, &wide))
        return false;
    *number = (uint32_t)wide;
    return true;
}

static bool get_time(field from, int64_t *time)
{
    uint64_t seconds;
    if (!get_number(from, MAX_SECONDS, &seconds))
        return false;
    *time = (int64_t)seconds * NS_PER_S;
    return true;
}

static bool get_content_code(field from, navdat_header *header)
{
    uint64_t code;
    if (!get_number(from, UINT64_MAX, &code))
        return false;
    return text_copy(header->content_type, sizeof header->content_type,
                     code < COUNT_OF(CONTENT_TYPES) ? CONTENT_TYPES[code] : "");
}

static int32_t get_coordinate(field from, size_t index)
{
    const int32_t sign = 1 << (8 * COORDINATE_BYTES - 1);
    size_t at = 8 * COORDINATE_BYTES * index;
    return ((int32_t)bits_get(from.value, &at, 8 * COORDINATE_BYTES) ^ sign) - sign;
}

static bool get_recipient(field from, msi_address *address)
{
    static const size_t SIZES[] = {MMSI_BYTES, MMSI_BYTES, 4 * COORDINATE_BYTES,
                                   3 * COORDINATE_BYTES};
    msi_recipient to = {.kind = (msi_recipient_kind)(from.type - FIELD_SHIP)};
    if (from.size != SIZES[to.kind])
        return false;
    if (to.kind == MSI_TO_BOX)
        to = (msi_recipient){to.kind, .box = {get_coordinate(from, 0), get_coordinate(from, 1),
                                              get_coordinate(from, 2), get_coordinate(from, 3)}};
    else if (to.kind == MSI_TO_CIRCLE)
        to = (msi_recipient){to.kind, .circle = {get_coordinate(from, 0), get_coordinate(from, 1),
                                                 get_coordinate(from, 2)}};
    else
        get_uint32(from, UINT32_MAX, &to.mmsi);
    return msi_address_add(address, to, NULL);
}

static uint32_t get_key_id(field from)
{
    return (uint32_t)bits_get(from.value, &(size_t){0}, 8 * KEY_ID_BYTES);
}

static bool get_signature(field from, navdat_header *header)
{
    if (header->is_signed || from.size != KEY_ID_BYTES + ECDSA_SIGNATURE_BYTES)
        return false;
    header->is_signed = true;
    header->signer = get_key_id(from);
    header->signature_at = from.offset + KEY_ID_BYTES;
    return true;
}

static bool get_nonce(field from, navdat_header *header)
{
    if (header->encrypted || from.size != AES_NONCE_BYTES || header->body_size <= AES_TAG_BYTES)
        return false;
    header->encrypted = true;
    memcpy(header->nonce, from.value, from.size);
    return true;
}

static bool get_wrapped_key(field from, navdat_header *header)
{
    if (header->wrapped_count == MSI_MAX_RECIPIENTS ||
        from.size != KEY_ID_BYTES + AES_WRAPPED_BYTES)
        return false;
    navdat_wrapped_key *key = &header->wrapped[header->wrapped_count++];
    key->key_id = get_key_id(from);
    memcpy(key->bytes, from.value + KEY_ID_BYTES, AES_WRAPPED_BYTES);
    return true;
}

static bool get_field(field from, navdat_header *header, sc_error *err)
{
    bool valid = true;
    switch (from.type) {
    case FIELD_NAME:
        get_text(from, header->name);
        break;
    case FIELD_CONTENT_TYPE:
        get_text(from, header->content_type);
        break;
    case FIELD_CONTENT_CODE:
        valid = get_content_code(from, header);
        break;
    case FIELD_SUBJECT:
        get_text(from, header->subject);
        break;
    case FIELD_NUMBER:
        valid = get_uint32(from, UINT32_MAX, &header->number);
        break;
    case FIELD_ISSUED:
        valid = get_time(from, &header->issued);
        break;
    case FIELD_VALID_UNTIL:
        valid = get_time(from, &header->valid_until);
        break;
    case FIELD_DEFLATE:
        header->compressed = true;
        valid = get_uint32(from, UINT32_MAX, &header->content_size);
        break;
    case FIELD_SHIP:
    case FIELD_GROUP:
    case FIELD_BOX:
    case FIELD_CIRCLE:
        valid = get_recipient(from, &header->address);
        break;
    case FIELD_SIGNATURE:
        valid = get_signature(from, header);
        break;
    case FIELD_NONCE:
        valid = get_nonce(from, header);
        break;
    case FIELD_WRAPPED_KEY:
        valid = get_wrapped_key(from, header);
        break;
    default:
        if (from.type & MUST_UNDERSTAND)
            return error_set(err, ERROR_UNPROCESSABLE, NULL,
                             "the file needs header field 0x%02X, which this version does not know",
                             from.type);
    }
    return valid ||
           error_set(err, ERROR_INVALID, NULL, "header field 0x%02X has a bad value", from.type);
}

static bool get_fixed_part(const uint8_t *bytes, size_t size, navdat_header *header, sc_error *err)
{
    if (size < FIXED_BYTES)
        return error_set(err, ERROR_INVALID, NULL, "the header is cut short");
    size_t at = 8 * NAVDAT_DIGEST_BYTES;
    unsigned version = (unsigned)bits_get(bytes, &at, 4);
    header->priority = (msi_priority)bits_get(bytes, &at, 2);
    at++;
    header->content_size = header->body_size = (uint32_t)bits_get(bytes, &at, BODY_SIZE_BITS);
    if (version != VERSION)
        return error_set(err, ERROR_UNPROCESSABLE, NULL, "the header is of version %u, not %d",
                         version, VERSION);
    return true;
}

/* Reads the fields and moves `*at` past their end mark. */
static bool get_fields(const uint8_t *bytes, size_t size, size_t *at, navdat_header *header,
                       sc_error *err)
{
    while (*at + 2 <= size && bytes[*at] != FIELD_END && *at + 2 + bytes[*at + 1] <= size) {
        field next = {bytes[*at], bytes + *at + 2, bytes[*at + 1], *at + 2};
        if (!get_field(next, header, err))
            return false;
        *at += 2 + next.size;
    }
    if (*at == size || bytes[(*at)++] != FIELD_END)
        return error_set(err, ERROR_INVALID, NULL, "the header is cut short");
    if (header->encrypted != (header->wrapped_count > 0))
        return error_set(err, ERROR_INVALID, NULL, "encryption needs a nonce and a wrapped key");
    return true;
}

static bool check_size(const navdat_header *header, sc_error *err)
{
    if (header->content_size > NAVDAT_MAX_CONTENT_BYTES)
        return error_set(err, ERROR_UNPROCESSABLE, NULL,
                         "the content of %u bytes is larger than the limit of %d",
                         header->content_size, NAVDAT_MAX_CONTENT_BYTES);
    return true;
}

size_t navdat_header_decode(const uint8_t *bytes, size_t size, navdat_header *header, sc_error *err)
{
    *header = (navdat_header){0};
    if (size > NAVDAT_MAX_HEADER_BYTES)
        size = NAVDAT_MAX_HEADER_BYTES;
    size_t at = FIXED_BYTES;
    bool ok = get_fixed_part(bytes, size, header, err) && get_fields(bytes, size, &at, header, err);
    return ok && (header->encrypted || check_size(header, err)) ? at : 0;
}

size_t navdat_header_decode_private(const uint8_t *bytes, size_t size, navdat_header *header,
                                    sc_error *err)
{
    /* Read apart, so that no other field in here can overrule the header. */
    navdat_header inner = {0};
    size_t at = 0;
    if (!get_fields(bytes, size < NAVDAT_MAX_HEADER_BYTES ? size : NAVDAT_MAX_HEADER_BYTES, &at,
                    &inner, err))
        return 0;
    memcpy(header->name, inner.name, sizeof inner.name);
    memcpy(header->content_type, inner.content_type, sizeof inner.content_type);
    memcpy(header->subject, inner.subject, sizeof inner.subject);
    header->compressed = inner.compressed;
    header->content_size = inner.compressed ? inner.content_size : (uint32_t)(size - at);
    return check_size(header, err) ? at : 0;
}

bool navdat_header_expired(const navdat_header *header, int64_t now)
{
    return header->valid_until && now > header->valid_until;
}

static json_t *time_to_json(int64_t time)
{
    return time ? json_string(utc_format(time).text) : json_null();
}

json_t *navdat_header_to_json(const navdat_header *header)
{
    return json_pack(
        "{s:s,s:s,s:s,s:I,s:s,s:o,s:o,s:o,s:b,s:I,s:b,s:s?}", "name", header->name, "content_type",
        header->content_type, "subject", header->subject, "number", (json_int_t)header->number,
        "priority", msi_priority_name(header->priority), "issued", time_to_json(header->issued),
        "valid_until", time_to_json(header->valid_until), "address",
        msi_address_to_json(&header->address), "compressed", header->compressed, "size",
        (json_int_t)header->content_size, "encrypted", header->encrypted, "signed_by",
        header->is_signed ? navdat_key_id_text(header->signer).text : NULL);
}
