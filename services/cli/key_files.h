/* The files that keys are kept in; docs/keys.md gives their forms. Errors never quote a key. */
#pragma once

#include "proto/navdat/keyring.h"

/* Each adds the keys of one or more JSON documents, one after another. There must be a key. */
bool key_files_read_trust(const char *path, navdat_keyring *ring, sc_error *err);
bool key_files_read_recipients(const char *path, navdat_keyring *ring, sc_error *err);

/* Reads a private key in PEM. */
bool key_files_read_signer(const char *path, ecdsa_key *key, sc_error *err);

/* A public key as an entry of a trust file. */
json_t *key_files_trust_entry(const ecdsa_key *key);
