/* To a user a transmitter is one thing. Inside, navdat-tx owns its site and mux its bearer. */
#include <string.h>

#include "common/util/json.h"
#include "common/util/mem.h"
#include "proto/bus/messages.h"
#include "proto/station/station.h"
#include "services/api/gateway.h"
#include "services/api/handlers.h"

enum {
    SITE,
    BEARER,
    OWNER_COUNT
};

static const struct {
    const char *service;
    const char *get;
    const char *set;
} OWNERS[OWNER_COUNT] = {
    [SITE] = {STATION_NAVDAT_TX, BUS_SITE_GET, BUS_SITE_SET},
    [BEARER] = {STATION_MUX, BUS_NAVDAT_GET, BUS_NAVDAT_SET},
};

typedef struct {
    json_t *shares[OWNER_COUNT]; /* each owner's part of the changes */
} change;

static const char *transmitter_id(const exchange *asked)
{
    return config_text(asked->station->settings, "transmitter.name");
}

/* Responds 404 unless the path names the station's transmitter. */
static bool require_transmitter(exchange *asked)
{
    const char *id = json_text(asked->parameters, "id");
    if (strcmp(id, transmitter_id(asked)) == 0)
        return true;
    sc_error err;
    error_fill(&err, ERROR_NOT_FOUND, "id", "there is no transmitter \"%.60s\"; there is \"%s\"",
               id, transmitter_id(asked));
    exchange_fail(asked, &err);
    return false;
}

/* Responds with the first failure among the answers, if there is one. */
static bool require_answers(exchange *asked, const answer *answers)
{
    for (int i = 0; i < OWNER_COUNT; i++) {
        if (answers[i].error.kind) {
            exchange_fail(asked, &answers[i].error);
            return false;
        }
    }
    return true;
}

static json_t *merged_view(const exchange *asked, const answer *answers)
{
    json_t *settings = json_object(), *status = json_object();
    json_t *view = json_pack("{s:s, s:s, s:o, s:o}", "id", transmitter_id(asked), "bearer",
                             "navdat", "settings", settings, "status", status);
    json_t *unavailable = json_array();
    for (int i = 0; i < OWNER_COUNT; i++) {
        if (answers[i].error.kind) {
            json_array_append_new(unavailable, json_string(OWNERS[i].service));
            json_object_set(view, "unavailable", unavailable);
        }
        json_object_update(settings, json_object_get(answers[i].body, "settings"));
        json_object_update(status, json_object_get(answers[i].body, "status"));
    }
    json_decref(unavailable);
    return view;
}

static void respond_one(exchange *asked, const answer *answers, void *context)
{
    (void)context;
    if (require_answers(asked, answers))
        exchange_respond_json(asked, MHD_HTTP_OK, merged_view(asked, answers));
}

static void respond_list(exchange *asked, const answer *answers, void *context)
{
    (void)context;
    if (require_answers(asked, answers))
        exchange_respond_json(asked, MHD_HTTP_OK,
                              json_pack("{s:[o]}", "transmitters", merged_view(asked, answers)));
}

static void ask_for_views(exchange *asked, answers_handler then)
{
    question questions[OWNER_COUNT];
    for (int i = 0; i < OWNER_COUNT; i++)
        questions[i] = (question){OWNERS[i].service, OWNERS[i].get, NULL, GATEWAY_TIMEOUT};
    gateway_ask(asked, questions, OWNER_COUNT, then, NULL);
}

void transmitters_list(exchange *asked)
{
    ask_for_views(asked, respond_list);
}

void transmitters_get(exchange *asked)
{
    if (require_transmitter(asked))
        ask_for_views(asked, respond_one);
}

void transmitters_relay(exchange *asked)
{
    if (require_transmitter(asked))
        relay_view(asked);
}

static change *share_out(json_t *changes)
{
    change *wanted = mem_alloc(1, sizeof *wanted);
    *wanted = (change){{json_object(), json_object()}};
    const char *key;
    json_t *value;
    json_object_foreach (changes, key, value) {
        bool of_site = strcmp(key, "enabled") == 0 || strcmp(key, "power_watts") == 0;
        json_object_set(wanted->shares[of_site ? SITE : BEARER], key, value);
    }
    return wanted;
}

static void release(change *wanted)
{
    for (int i = 0; i < OWNER_COUNT; i++)
        json_decref(wanted->shares[i]);
    free(wanted);
}

static bool concerns(const change *wanted, int owner)
{
    return json_object_size(wanted->shares[owner]) > 0;
}

/* An owner that is not concerned is only asked for its view, and may be down: a transmitter can be
 * switched off without mux. */
static void send_change(exchange *asked, change *wanted, bool check_only, answers_handler then)
{
    question questions[OWNER_COUNT];
    for (int i = 0; i < OWNER_COUNT; i++) {
        questions[i] = (question){OWNERS[i].service, OWNERS[i].get, NULL, GATEWAY_SHORT_TIMEOUT};
        if (concerns(wanted, i))
            questions[i] = (question){
                OWNERS[i].service, OWNERS[i].set,
                json_pack("{s:O, s:b}", "changes", wanted->shares[i], "check_only", check_only),
                GATEWAY_TIMEOUT};
    }
    gateway_ask(asked, questions, OWNER_COUNT, then, wanted);
}

static void respond_changed(exchange *asked, const answer *answers, void *context)
{
    sc_error err = {0};
    for (int i = 0; i < OWNER_COUNT; i++) {
        const sc_error *failure = &answers[i].error;
        int other = i == SITE ? BEARER : SITE;
        if (!concerns(context, i) || !failure->kind)
            continue;
        err = *failure;
        if (concerns(context, other) && !answers[other].error.kind)
            error_fill(&err, failure->kind, failure->field,
                       "%s; the settings that %s holds were changed", failure->text,
                       OWNERS[other].service);
    }
    if (err.kind)
        exchange_fail(asked, &err);
    else
        exchange_respond_json(asked, MHD_HTTP_OK, merged_view(asked, answers));
    release(context);
}

static void apply_checked(exchange *asked, const answer *answers, void *context)
{
    if (require_answers(asked, answers))
        send_change(asked, context, false, respond_changed);
    else
        release(context);
}

void transmitters_change(exchange *asked)
{
    if (!require_transmitter(asked))
        return;
    sc_error err;
    json_t *changes = exchange_json(asked, &err);
    if (!changes) {
        exchange_fail(asked, &err);
        return;
    }
    change *wanted = share_out(changes);
    bool check_first = concerns(wanted, SITE) && concerns(wanted, BEARER);
    send_change(asked, wanted, check_first, check_first ? apply_checked : respond_changed);
    json_decref(changes);
}
