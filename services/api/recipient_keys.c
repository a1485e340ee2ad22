#include "services/api/recipient_keys.h"

#include <string.h>

#include "common/util/aes.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "proto/bus/keys.h"
#include "proto/station/station.h"
#include "services/api/gateway.h"

typedef struct {
    char secret[2 * AES_KEY_BYTES + 1]; /* "" for an imported key */
    json_t *view;
    int64_t give_up_at; /* on the steady clock */
} addition;

static void release(addition *adding)
{
    explicit_bzero(adding, sizeof *adding);
    free(adding);
}

/* Ingest hears of the key by an event. The response waits a moment for that, so that a message
 * submitted straight after it is not refused. */
static void await_ingest(exchange *asked, const answer *reply, void *context)
{
    addition *adding = context;
    bool behind = !reply || (!reply->error.kind && !json_flag(reply->body, "known"));
    if (behind && strcmp(json_text(adding->view, "state"), "active") == 0 &&
        clock_steady() < adding->give_up_at) {
        question only = {STATION_INGEST, BUS_KEY_HOLDER_GET,
                         json_pack("{s:s}", "mmsi", json_text(adding->view, "mmsi")),
                         GATEWAY_SHORT_TIMEOUT};
        gateway_ask(asked, &only, 1, await_ingest, adding);
        return;
    }
    if (adding->secret[0])
        json_object_set_new(adding->view, "secret", json_string(adding->secret));
    exchange_respond_json(asked, MHD_HTTP_CREATED, adding->view);
    release(adding);
}

static void added(exchange *asked, const answer *reply, void *context)
{
    addition *adding = context;
    if (reply->error.kind) {
        exchange_fail(asked, &reply->error);
        release(adding);
        return;
    }
    adding->view = json_copy(reply->body);
    adding->give_up_at = clock_steady() + GATEWAY_SHORT_TIMEOUT;
    await_ingest(asked, NULL, adding);
}

void recipient_keys_add(exchange *asked)
{
    sc_error err;
    json_t *changes = exchange_json(asked, &err);
    if (!changes) {
        exchange_fail(asked, &err);
        return;
    }
    addition *adding = mem_alloc(1, sizeof *adding);
    bool generated = !json_object_get(changes, "secret");
    if (generated) {
        uint8_t secret[AES_KEY_BYTES];
        secret_bytes(secret, sizeof secret);
        text_hex(secret, sizeof secret, adding->secret);
        explicit_bzero(secret, sizeof secret);
        json_object_set_new(changes, "secret", json_string(adding->secret));
    }
    question only = {STATION_MUX, BUS_RECIPIENT_KEY_ADD,
                     json_pack("{s:o, s:b}", "changes", changes, "generated", generated),
                     GATEWAY_TIMEOUT};
    gateway_ask(asked, &only, 1, added, adding);
}
