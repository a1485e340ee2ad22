/* The messages about keys, in the notation of proto/bus/messages.h. No event, view or reply to a
 * writing command holds a secret, since all of those are stored or shown. */
#pragma once

/* ---- mux ---- */

/* Command: {} -> {keys: [signing key view]}, newest first. It is a trust file as it stands. */
#define BUS_SIGNING_KEY_LIST "signing_key.list"
/* Command: {changes: {effective_at}} -> signing key view. */
#define BUS_SIGNING_KEY_ADD "signing_key.add"
/* Command: {id} -> signing key view with {rebuilt}: how many messages had to be built again. */
#define BUS_SIGNING_KEY_REVOKE "signing_key.revoke"
/* Command: page and {mmsi} -> {keys: [recipient key view]}, newest first. */
#define BUS_RECIPIENT_KEY_LIST "recipient_key.list"
/* Command: {changes: {mmsi, secret, effective_at}, generated} -> recipient key view. Whoever
 * asks makes the secret, so that no reply need carry it. */
#define BUS_RECIPIENT_KEY_ADD "recipient_key.add"
/* Command: {id} -> recipient key view with {rebuilt}. */
#define BUS_RECIPIENT_KEY_REVOKE "recipient_key.revoke"
/* Command, for the monitor alone and on no route: {revision} -> {revision} if that is the present
 * one, else with {trusted: {keys}, recipients: {keys}} as proto/navdat/keyring.h reads them: every
 * public key, and the secrets that files have been encrypted under. */
#define BUS_KEYRING_GET "keyring.get"

/* Event: who can be sent encrypted files. {all, holders: [{mmsi, since}]}; `mmsi` is a number, and
 * `since` is 0 for already, a later instant, or null for no longer. With `all`, nobody else can. */
#define BUS_KEY_HOLDERS_CHANGED "key_holders.changed"

/* ---- ingest ---- */

/* Command: {mmsi} -> {known}: whether it has heard that this recipient has a key in effect. */
#define BUS_KEY_HOLDER_GET "key_holder.get"
