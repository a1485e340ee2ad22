#include "proto/navdat/keyring.h"

#include <stdio.h>
#include <string.h>

#include "common/util/bits.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/text.h"

typedef bool (*key_adder)(navdat_keyring *ring, const json_t *json, sc_error *err);

uint32_t navdat_key_id(const uint8_t *key, size_t size)
{
    uint8_t digest[SHA256_BYTES];
    sha256(key, size, digest);
    return (uint32_t)bits_get(digest, &(size_t){0}, 32);
}

navdat_key_text navdat_key_id_text(uint32_t id)
{
    navdat_key_text out;
    snprintf(out.text, sizeof out.text, "%08x", id);
    return out;
}

navdat_key_text navdat_key_mmsi_text(uint32_t mmsi)
{
    navdat_key_text out;
    snprintf(out.text, sizeof out.text, "%09u", mmsi);
    return out;
}

bool navdat_key_holder_parse(const char *text, msi_recipient *holder, sc_error *err)
{
    msi_address address = {0};
    bool group = text[0] == '0';
    /* The text is not quoted, since a secret may have been pasted in the wrong place. */
    if (!msi_address_parse(group ? NULL : text, group ? text : NULL, NULL, &address, NULL) ||
        address.count != 1)
        return error_set(err, ERROR_INVALID, "mmsi",
                         "mmsi must be the nine digits, as text, of one ship (MIDxxxxxx) or one "
                         "group (0MIDxxxxx), with a MID from 201 to 775");
    *holder = address.recipients[0];
    return true;
}

bool navdat_recipient_key_from_json(const json_t *json, navdat_recipient_key *key, sc_error *err)
{
    msi_recipient holder;
    if (!text_unhex(json_text(json, "secret"), key->secret, sizeof key->secret))
        return error_set(err, ERROR_INVALID, "secret", "secret must be %d hexadecimal digits",
                         2 * AES_KEY_BYTES);
    if (!navdat_key_holder_parse(json_text(json, "mmsi"), &holder, err))
        return false;
    key->mmsi = holder.mmsi;
    key->id = navdat_key_id(key->secret, sizeof key->secret);
    return true;
}

static bool has_room(size_t count, sc_error *err)
{
    return count < NAVDAT_MAX_KEYS ||
           error_set(err, ERROR_TOO_LARGE, NULL, "there are more than %d keys", NAVDAT_MAX_KEYS);
}

static bool add_trusted(navdat_keyring *ring, const json_t *json, sc_error *err)
{
    static const char *const STATES[] = {"revoked", "pending", "active", "superseded"};
    const json_t *given = json_object_get(json, "state");
    int state = text_index(given ? json_string_value(given) : "active", STATES, COUNT_OF(STATES));
    navdat_trusted_key key = {.revoked = state == 0};
    if (!text_unhex(json_text(json, "public_key"), key.point, sizeof key.point) ||
        !ecdsa_point_is_valid(key.point))
        return error_set(err, ERROR_INVALID, "public_key",
                         "public_key must be a point of P-256, in %d hexadecimal digits",
                         2 * ECDSA_POINT_BYTES);
    if (state < 0)
        return error_set(err, ERROR_INVALID, "state",
                         "state must be pending, active, superseded or revoked");
    if (!has_room(ring->trusted_count, err))
        return false;
    key.id = navdat_key_id(key.point, sizeof key.point);
    ring->trusted = mem_resize(ring->trusted, ring->trusted_count + 1, sizeof key);
    ring->trusted[ring->trusted_count++] = key;
    return true;
}

static bool add_recipient(navdat_keyring *ring, const json_t *json, sc_error *err)
{
    navdat_recipient_key key;
    if (!navdat_recipient_key_from_json(json, &key, err) || !has_room(ring->recipient_count, err))
        return false;
    ring->recipients = mem_resize(ring->recipients, ring->recipient_count + 1, sizeof key);
    ring->recipients[ring->recipient_count++] = key;
    return true;
}

static bool add_each(navdat_keyring *ring, const json_t *json, key_adder add, sc_error *err)
{
    const json_t *list = json_object_get(json, "keys");
    if (!json_is_array(list))
        return add(ring, json, err);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!add(ring, json_array_get(list, i), err))
            return false;
    return true;
}

bool navdat_keyring_add_trusted(navdat_keyring *ring, const json_t *json, sc_error *err)
{
    return add_each(ring, json, add_trusted, err);
}

bool navdat_keyring_add_recipients(navdat_keyring *ring, const json_t *json, sc_error *err)
{
    return add_each(ring, json, add_recipient, err);
}

void navdat_keyring_free(navdat_keyring *ring)
{
    if (ring->recipients)
        explicit_bzero(ring->recipients, ring->recipient_count * sizeof *ring->recipients);
    free(ring->recipients);
    free(ring->trusted);
    *ring = (navdat_keyring){0};
}
