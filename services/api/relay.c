/* The routes that are one command to one service. */
#include <string.h>
#include <strings.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "services/api/gateway.h"
#include "services/api/handlers.h"

#define KEY_HEADER "Idempotency-Key"

enum {
    KEY_LIMIT = 255
};

static void respond_with(exchange *asked, const answer *reply, unsigned status)
{
    if (reply->error.kind)
        exchange_fail(asked, &reply->error);
    else
        exchange_respond_json(asked, status, json_incref(reply->body));
}

static void respond_view(exchange *asked, const answer *reply, void *context)
{
    (void)context;
    respond_with(asked, reply, MHD_HTTP_OK);
}

static void respond_made(exchange *asked, const answer *reply, void *context)
{
    (void)context;
    respond_with(asked, reply, MHD_HTTP_CREATED);
}

static void ask(exchange *asked, json_t *body, answers_handler then)
{
    question only = {asked->route->service, asked->route->command, body, GATEWAY_TIMEOUT};
    gateway_ask(asked, &only, 1, then, NULL);
}

void relay_view(exchange *asked)
{
    ask(asked, json_incref(asked->parameters), respond_view);
}

static void ask_with_changes(exchange *asked, answers_handler then)
{
    sc_error err;
    json_t *changes = asked->body.size || !asked->route->body_optional ? exchange_json(asked, &err)
                                                                       : json_object();
    if (!changes) {
        exchange_fail(asked, &err);
        return;
    }
    json_t *body = json_copy(asked->parameters);
    json_object_set_new(body, "changes", changes);
    ask(asked, body, then);
}

void relay_changes(exchange *asked)
{
    ask_with_changes(asked, respond_view);
}

void relay_create(exchange *asked)
{
    ask_with_changes(asked, respond_made);
}

static envelope *command_of(const exchange *asked)
{
    return envelope_create(asked->route->command, json_incref(asked->parameters));
}

/* Two clients may well choose the same key, so each token has its own. */
static bool take_key(const exchange *asked, envelope *message, sc_error *err)
{
    const char *key = exchange_header(asked, KEY_HEADER);
    if (!key)
        return true;
    if (!*key || strlen(key) > KEY_LIMIT)
        return error_set(err, ERROR_INVALID, KEY_HEADER, KEY_HEADER " must have 1 to %d characters",
                         KEY_LIMIT);
    char *scoped = mem_printf("%s %s", json_text(asked->actor, "token"), key);
    _Static_assert(sizeof message->key >= SHA256_HEX_SIZE, "a hash fits in an envelope's key");
    sha256_hex(scoped, strlen(scoped), message->key);
    free(scoped);
    return true;
}

static void respond_created(exchange *asked, const envelope *reply)
{
    const json_t *first = json_array_get(json_object_get(reply->body, "messages"), 0);
    if (!first || json_flag(reply->body, "dry_run")) {
        exchange_respond_json(asked, MHD_HTTP_OK, json_incref(reply->body));
        return;
    }
    char *location = mem_printf("%s/%s", asked->route->path, json_text(first, "id"));
    exchange_respond_json(asked, MHD_HTTP_CREATED, json_incref(reply->body));
    exchange_add_header(asked, "Location", location);
    free(location);
}

void relay_upload(exchange *asked)
{
    envelope *message = command_of(asked);
    sc_error err;
    if (!take_key(asked, message, &err)) {
        envelope_destroy(message);
        exchange_fail(asked, &err);
        return;
    }
    bool distress = strcasecmp(json_text(asked->parameters, "priority"), "distress") == 0;
    gateway_transfer(asked, message, distress, respond_created);
}

static void respond_attachment(exchange *asked, const envelope *reply)
{
    size_t size;
    const void *data = envelope_attachment(reply, &size);
    exchange_respond_file(asked, json_text(reply->body, "name"),
                          json_text(reply->body, "content_type"), data, size);
}

void relay_download(exchange *asked)
{
    gateway_transfer(asked, command_of(asked), false, respond_attachment);
}
