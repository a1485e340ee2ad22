/* The stored transfers: all that the shore has been asked to send, and what became of it. These
 * calls run on the service's thread, inside the caller's transaction. The engines are given only
 * what has been committed. */
#pragma once

#include "common/service/db.h"
#include "common/service/page.h"
#include "common/util/utc.h"
#include "proto/vdes/traffic.h"

#define TRANSFER_FROM_MUX "mux"
#define TRANSFER_FROM_API "api"
#define TRANSFER_DEFAULT_VALIDITY (10 * NS_PER_MINUTE)
#define TRANSFER_EXPIRED "its validity ended before all of it was sent"

enum {
    TRANSFERS_MAX_WAITING = 100000,
    TRANSFERS_MAX_HOOKS = 4,
};

typedef enum {
    BEARER_VDE,
    BEARER_ASM,
    BEARER_COUNT,
} transfer_bearer;

typedef enum {
    TRANSFER_DATA,  /* in a session on VDE-TER; in as many bursts as it needs on ASM */
    TRANSFER_SHORT, /* a short data message, in one slot */
    TRANSFER_POLL,  /* asks a ship for its data, and has none of its own */
    TRANSFER_KINDS,
} transfer_kind;

/* "vde" and "asm"; "data", "short" and "poll". */
extern const char *const TRANSFER_BEARER_NAMES[BEARER_COUNT];
extern const char *const TRANSFER_KIND_NAMES[TRANSFER_KINDS];

/* The texts may be NULL, but for `origin`. */
typedef struct {
    const char *origin; /* the part of the station that asks */
    const char *key;    /* the origin's name for it; one that is known already changes nothing */
    const char *note;   /* the origin's own, given back at the end */
    transfer_bearer bearer;
    transfer_kind kind;
    uint32_t destination; /* an MMSI, or 0 to broadcast */
    bool unacknowledged;  /* although it is addressed */
    msi_priority priority;
    int64_t valid_until; /* 0 for TRANSFER_DEFAULT_VALIDITY from now */
    const char *name;
    const char *message;
    const char *actor;
    const uint8_t *data; /* on ASM, from the application identifier on */
    size_t size;
} transfer_order;

/* A transfer that has gone on the air, or has ended. Texts that it lacks are "". */
typedef struct {
    int64_t id;
    int64_t time;
    const char *origin;
    const char *key;
    const char *note;
    transfer_bearer bearer;
    transfer_kind kind;
    uint32_t destination;
    const char *state; /* on_air; or at the end sent, delivered, failed or stopped */
    const char *reason;
    int cqi; /* 0 if it is not known */
} transfer_change;

/* Data that has come off the air, as it came. */
typedef struct {
    int64_t time;
    transfer_bearer bearer;
    uint32_t source;
    uint32_t destination; /* 0 if it was broadcast */
    int cqi;
    const uint8_t *data;
    size_t size;
    uint64_t tag; /* by which the engine knows it if it comes again; or 0 */
} transfer_arrival;

/* Each is called inside the transaction that stores the matter, so again if that is not committed.
 * Any may be NULL. What they are given lasts only for the call. */
typedef struct {
    void (*on_start)(void *context, const transfer_change *change);
    void (*on_end)(void *context, const transfer_change *change);
    void (*on_received)(void *context, const transfer_arrival *arrival);
    void *context;
} transfer_hooks;

typedef struct transfers transfers;

/* Makes or updates the tables. */
transfers *transfers_open(db *store, sc_error *err);

/* Releases it; NULL is allowed. */
void transfers_close(transfers *self);

/* Adds up to TRANSFERS_MAX_HOOKS sets of hooks, which hear of every origin's transfers. */
void transfers_hook(transfers *self, transfer_hooks hooks);

/* Queues a transfer and returns its id; or 0, with the cause. */
int64_t transfers_add(transfers *self, int64_t now, const transfer_order *order, sc_error *err);

/* Puts one that has not ended on_air, or ends it in another state. `reason` may be NULL. */
void transfers_move(transfers *self, int64_t now, int64_t id, const char *state, const char *reason,
                    int cqi);

/* Tells the hooks of data received. */
void transfers_announce(const transfers *self, const transfer_arrival *arrival);

/* Grows whenever a transfer may have been added or ended. */
uint64_t transfers_revision(const transfers *self);

/* Stops every transfer of a message on a bearer. */
void transfers_stop_message(transfers *self, int64_t now, const char *message,
                            transfer_bearer bearer);

/* Fails some of those whose validity ended before `time`. */
void transfers_expire(transfers *self, int64_t now, int64_t time);

/* How many have not ended. */
int64_t transfers_waiting(const transfers *self);

/* A transfer's view, or NULL; and a page of them. */
json_t *transfers_view(const transfers *self, int64_t id);
json_t *transfers_list(const transfers *self, page wanted);

/* Deletes some of those that ended before `time`. */
void transfers_prune(transfers *self, int64_t time);
