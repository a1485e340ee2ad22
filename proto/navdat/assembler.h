/* Frames of packets to checked files (M.2010-1 Annex 3, 4.1.4 and 4.1.5). Groups may come in any
 * order, and a file's gaps are filled from its repeats. */
#pragma once

#include "proto/navdat/file.h"

enum {
    NAVDAT_DEFAULT_BUDGET = 36 * 1024 * 1024, /* enough for the largest file, compressed or not */
    NAVDAT_MAX_INCOMPLETE_FILES = 1024,
    NAVDAT_REMEMBERED_FILES = 4096, /* for telling repeats */
};

typedef enum {
    NAVDAT_FILE_RECEIVED,
    NAVDAT_FILE_FILTERED,    /* whole, but for other ships */
    NAVDAT_FILE_EXPIRED,     /* whole, but no longer valid */
    NAVDAT_FILE_CORRUPT,     /* all its groups came, but it fails its checks */
    NAVDAT_FILE_UNSUPPORTED, /* whole, but it needs something that this version lacks */
    NAVDAT_FILE_REJECTED,    /* altered, forged, or without the signature that is required */
    NAVDAT_FILE_NO_KEY,      /* whole, but encrypted for keys that the receiver lacks */
    NAVDAT_OUTCOME_COUNT,
} navdat_outcome;

/* One complete reception. Its pointers last until the handler returns. */
typedef struct {
    navdat_outcome outcome;
    bool repeat; /* the same file had the same outcome before */
    uint32_t transmitter_id;
    uint16_t transport_id;
    uint8_t file_sha256[SHA256_BYTES];    /* of header and body, as in navdat_file */
    const navdat_header *header;          /* NULL when corrupt or unsupported */
    const char *problem;                  /* NULL if it is received, filtered or expired */
    const uint8_t *content;               /* header->content_size bytes; NULL unless received */
    uint8_t content_sha256[SHA256_BYTES]; /* zeros unless received */
    navdat_signature signature;           /* none when there is no header */
} navdat_delivery;

typedef void (*navdat_delivery_handler)(void *context, const navdat_delivery *delivery);

/* A file of which some groups are held. */
typedef struct {
    uint32_t transmitter_id;
    uint16_t transport_id;
    const navdat_header *header; /* NULL until it has come; not yet checked by the digest */
    uint32_t groups_held;
    uint32_t groups_needed; /* in all; 0 while unknown */
} navdat_incomplete;

typedef void (*navdat_incomplete_handler)(void *context, const navdat_incomplete *file);

typedef struct {
    uint64_t packets; /* good ones, padding aside */
    uint64_t bad_packets;
    uint64_t groups;
    uint64_t bad_groups;                  /* a packet was missing, or a check failed */
    uint64_t files[NAVDAT_OUTCOME_COUNT]; /* by outcome, repeats aside */
    uint64_t repeats;
    uint64_t evicted; /* incomplete files dropped for want of memory */
    size_t bytes_held;
} navdat_counters;

/* A whole file, as it came. */
typedef struct {
    uint32_t transmitter_id;
    uint16_t transport_id;
    uint16_t tag;
    size_t size;
} navdat_whole_file;

/* {0} takes every file that is still valid, within the default budget. */
typedef struct {
    msi_ship ship;
    bool keep_expired;
    size_t budget;              /* bytes for incomplete files and for expanding a finished one */
    const navdat_keyring *keys; /* borrowed, and may change between calls; NULL for none */
    bool require_signature;     /* reject every file without a valid one */
    /* Unless NULL, it is offered each file that needs a key which is not on the ring, with the
     * handler's context. If it returns true, the file is put off until navdat_assembler_resume. */
    bool (*put_off)(void *context, const navdat_whole_file *file, const uint8_t *bytes);
} navdat_assembler_options;

typedef struct navdat_assembler navdat_assembler;

/* "received", "filtered", "expired", "corrupt", "unsupported", "rejected" or "no_key". */
const char *navdat_outcome_name(navdat_outcome outcome);

/* Makes an assembler that calls `handler` for every complete reception, repeats included. */
navdat_assembler *navdat_assembler_create(const navdat_assembler_options *options,
                                          navdat_delivery_handler handler, void *context);

/* Takes the bytes of one decoded frame, with the transmitter id of its TIS. */
void navdat_assembler_execute(navdat_assembler *assembler, uint32_t transmitter_id,
                              const uint8_t *data, size_t size, int64_t now);

/* Judges a file that was put off, with the keys that there now are, and as of `now`. `load` gives
 * its bytes back, once the budget has room for them; if it fails, nothing is reported. */
void navdat_assembler_resume(navdat_assembler *assembler, const navdat_whole_file *file,
                             bool (*load)(void *context, uint8_t *bytes, size_t size),
                             void *context, int64_t now);

/* Calls `handler`, unless NULL, for each incomplete file, and returns how many there are. Part of
 * a repeat of a file that has already come whole does not count. */
size_t navdat_assembler_incomplete(const navdat_assembler *assembler,
                                   navdat_incomplete_handler handler, void *context);

/* The totals since creation. */
navdat_counters navdat_assembler_counters(const navdat_assembler *assembler);

/* Releases an assembler; NULL is allowed. */
void navdat_assembler_destroy(navdat_assembler *assembler);
