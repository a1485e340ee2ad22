/* The keys that a receiver holds, and the files that they come in; docs/keys.md has their form. */
#pragma once

#include "common/util/aes.h"
#include "common/util/ecdsa.h"
#include "proto/msi/address.h"

enum {
    NAVDAT_MAX_KEYS = 20000, /* of each kind */
};

/* A station's public key. */
typedef struct {
    uint32_t id;
    bool revoked;
    uint8_t point[ECDSA_POINT_BYTES];
} navdat_trusted_key;

/* The secret that a ship or a group shares with a station. */
typedef struct {
    uint32_t id;
    uint32_t mmsi;
    uint8_t secret[AES_KEY_BYTES];
} navdat_recipient_key;

/* Start from {0}. */
typedef struct {
    navdat_trusted_key *trusted;
    size_t trusted_count;
    navdat_recipient_key *recipients;
    size_t recipient_count;
} navdat_keyring;

/* Returned by value, so that `navdat_key_id_text(id).text` can be an argument. */
typedef struct {
    char text[12];
} navdat_key_text;

/* The id of a public key or of a recipient's secret, as it goes on the air. */
uint32_t navdat_key_id(const uint8_t *key, size_t size);

/* An id as eight hexadecimal digits, and an identity as nine decimal ones. */
navdat_key_text navdat_key_id_text(uint32_t id);
navdat_key_text navdat_key_mmsi_text(uint32_t mmsi);

/* Reads the identity of one ship or, if it starts with 0, of one group. */
bool navdat_key_holder_parse(const char *text, msi_recipient *holder, sc_error *err);

/* Reads {"mmsi", "secret"}. The error never quotes the secret. */
bool navdat_recipient_key_from_json(const json_t *json, navdat_recipient_key *key, sc_error *err);

/* Each adds one key, or those of {"keys": [...]}. A public key is {"public_key", "state"}. */
bool navdat_keyring_add_trusted(navdat_keyring *ring, const json_t *json, sc_error *err);
bool navdat_keyring_add_recipients(navdat_keyring *ring, const json_t *json, sc_error *err);

/* Wipes and releases the keys, and leaves the ring empty. */
void navdat_keyring_free(navdat_keyring *ring);
