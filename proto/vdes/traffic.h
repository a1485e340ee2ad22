/* What the VDES link layers take and give. Each engine is pure, and is driven slot by slot: its
 * owner asks what to send in every slot, in order and VDES_LEAD_SLOTS before that slot starts, and
 * hands it each packet as it is decoded, which may be some slots late. A slot may be skipped. */
#pragma once

#include "proto/msi/priority.h"
#include "proto/vdes/link.h"

enum {
    VDES_LEAD_SLOTS = 2,
    VDES_MAX_TRANSFER_BYTES = 4 << 20,
};

/* The two legs of VDE-TER, each 100 kHz wide, and the two ASM channels. */
typedef enum {
    VDES_LOWER,
    VDES_UPPER,
    VDES_ASM1,
    VDES_ASM2,
    VDES_CARRIERS,
} vdes_carrier;

/* One burst's bytes before the CRC. */
typedef struct {
    int64_t slot; /* its first; see slot.h */
    vdes_carrier carrier;
    int link;
    int cqi; /* as received */
    size_t size;
    uint8_t bytes[VDES_MAX_PAYLOAD_BYTES];
} vdes_packet;

/* Something to send. The engine borrows `data` until it reports the transfer's end or it is
 * stopped. */
typedef struct {
    uint64_t id;          /* the owner's; not 0 */
    uint32_t destination; /* an MMSI, or 0 to broadcast */
    msi_priority priority;
    bool single_slot;    /* as a short data message, not in a session */
    bool unacknowledged; /* although it is addressed */
    const uint8_t *data;
    size_t size;
} vdes_transfer;

typedef enum {
    VDES_STARTED,   /* the first of it has gone out */
    VDES_ADVANCED,  /* `size` bytes have gone out, or are acknowledged if it is addressed */
    VDES_SENT,      /* the end of one that takes no acknowledgement: all of it went out */
    VDES_DELIVERED, /* the end: the receiver has acknowledged all of it */
    VDES_FAILED,    /* the end, with `reason` */
    VDES_RECEIVED,  /* `data` from `source` is whole */
} vdes_event_kind;

typedef struct {
    vdes_event_kind kind;
    int64_t slot;
    uint64_t id; /* of our transfer; 0 for what is received */
    uint32_t source;
    uint32_t destination;
    const uint8_t *data; /* lasts only for the call */
    size_t size;
    int cqi;
    const char *reason; /* static */
} vdes_event;

/* It must not call back into the engine. */
typedef void (*vdes_event_handler)(void *context, const vdes_event *event);

typedef enum {
    VDES_SHORE,
    VDES_SHIP,
    VDES_LISTENER, /* never transmits; puts together the broadcasts that it hears */
} vdes_role;

typedef struct {
    vdes_role role;
    uint32_t mmsi;
    uint64_t seed;
    /* If set, the owner reports each burst's fate, and nothing counts as gone out until it has. */
    bool reports_emission;
    vdes_event_handler on_event;
    void *context;
} vdes_identity;
