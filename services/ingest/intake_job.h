/* What intake.c finds in a file, and intake_commit.c stores. */
#pragma once

#include "services/ingest/contents.h"
#include "services/ingest/intake.h"
#include "services/ingest/terms.h"

/* Beside each message of the batch. */
typedef struct {
    content air;
    char identity[SHA256_HEX_SIZE];
} intake_item;

struct intake {
    json_t *parameters;
    terms wanted;
    content file;
    msi_batch batch;
    intake_item *items;
    sc_error refusal; /* of the first message that was not taken */
};
