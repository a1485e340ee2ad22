/* The monitor's copy of the station's keys, kept in memory and fetched from mux. Only keys come
 * this way: what is verified and decrypted comes from the radio's samples. */
#pragma once

#include "common/service/service.h"
#include "proto/navdat/keyring.h"

typedef struct {
    service *owner;
    navdat_keyring ring;
    char revision[32];
    loop_timer *timer;
    int64_t mark;       /* see key_feed_refresh */
    int64_t asked_mark; /* as it was when the call under way began */
    bool asking;
    /* Runs after each answer from mux. The ring is then newer than `mark` and all before it. */
    void (*fresh)(void *context, int64_t mark);
    void *context;
} key_feed;

/* Starts fetching, once a second. Set `owner`, `fresh` and `context` first. */
void key_feed_start(key_feed *self);

/* Fetches at once. `mark` is a number that only grows, and comes back through `fresh`. */
void key_feed_refresh(key_feed *self, int64_t mark);

/* Wipes the keys, once no call is under way. */
void key_feed_close(key_feed *self);
