/* One sending of one file: which of its groups are still to go. A group is first issued (put in a
 * frame) and later sent (the transmitter emitted it); only the second is stored. */
#pragma once

#include "proto/navdat/packer.h"
#include "services/mux/ledger.h"

/* The columns of navdat_files that pass_layout reads, to start a SELECT with. */
#define PASS_LAYOUT_COLUMNS "number, tag, header_size, body_size, segment_size"

typedef struct pass {
    int64_t number;
    navdat_layout layout;
    uint32_t count;    /* of groups */
    uint32_t unissued; /* how many are neither issued nor sent */
    uint32_t unsent;
    uint32_t lowest; /* no group before this one is unissued */
    uint8_t *issued_map;
    uint8_t *sent_map;
    struct pass *next;
} pass;

/* The layout in a row that starts with PASS_LAYOUT_COLUMNS. */
navdat_layout pass_layout(db_rows *row);

/* About how many frames the last `groups` of a file's groups take. */
int64_t pass_frames_left(const navdat_layout *layout, uint32_t groups, navdat_mode mode);

/* Takes up a file's pass where it was left, or starts a new one; NULL if the store fails. */
pass *pass_open(db *store, int64_t number);

/* Releases a pass; its progress stays stored. */
void pass_close(pass *self);

/* Issues the first group that is unissued; there must be one. */
bool pass_issue(pass *self, db *store, navdat_outgoing *group);

/* Takes back an issued group that did not go out, so that it is issued again. */
void pass_recall(pass *self, uint32_t index);

/* Records that an issued group went out. */
void pass_mark_sent(pass *self, db *store, uint32_t index);
