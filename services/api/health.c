#include "common/service/exposition.h"
#include "common/util/mem.h"
#include "common/util/version.h"
#include "proto/station/station.h"
#include "services/api/alarms.h"
#include "services/api/gateway.h"
#include "services/api/handlers.h"

static void ask_every_service(exchange *asked, answers_handler then)
{
    size_t count = 0;
    while (STATION_SERVICES[count])
        count++;
    question *questions = mem_alloc(count, sizeof *questions);
    for (size_t i = 0; i < count; i++)
        questions[i] = (question){STATION_SERVICES[i], SERVICE_STATUS, NULL, GATEWAY_SHORT_TIMEOUT};
    gateway_ask(asked, questions, count, then, NULL);
    free(questions);
}

static void respond_health(exchange *asked, const answer *answers, void *context)
{
    (void)context;
    json_t *down = json_array();
    buffer names = {0};
    for (size_t i = 0; STATION_SERVICES[i]; i++) {
        if (answers[i].error.kind) {
            json_array_append_new(down, json_string(STATION_SERVICES[i]));
            buffer_printf(&names, "%s%s", names.size ? ", " : "", STATION_SERVICES[i]);
        }
    }
    if (names.size) {
        sc_error err;
        error_fill(&err, ERROR_UNAVAILABLE, NULL, "no answer from %s", buffer_text(&names));
        json_t *problem = problem_document(MHD_HTTP_SERVICE_UNAVAILABLE, &err);
        json_object_set(problem, "unavailable", down);
        exchange_respond_json(asked, MHD_HTTP_SERVICE_UNAVAILABLE, problem);
    } else {
        exchange_respond_json(asked, MHD_HTTP_OK, json_pack("{s:s}", "status", "ok"));
    }
    json_decref(down);
    buffer_free(&names);
}

void health_check(exchange *asked)
{
    ask_every_service(asked, respond_health);
}

static void respond_report(exchange *asked, const answer *answers, void *context)
{
    (void)context;
    json_t *services = json_array();
    bool healthy = true;
    for (size_t i = 0; STATION_SERVICES[i]; i++) {
        bool up = !answers[i].error.kind;
        json_t *each = json_pack("{s:s, s:b}", "name", STATION_SERVICES[i], "up", up);
        if (up)
            json_object_update(each, answers[i].body);
        json_array_append_new(services, each);
        healthy = healthy && up;
    }
    exchange_respond_json(asked, MHD_HTTP_OK,
                          json_pack("{s:s, s:b, s:o}", "version", SHORECAST_VERSION, "healthy",
                                    healthy, "services", services));
}

void health_report(exchange *asked)
{
    ask_every_service(asked, respond_report);
}

static void respond_metrics(exchange *asked, const answer *answers, void *context)
{
    (void)context;
    json_t *services = json_object();
    for (size_t i = 0; STATION_SERVICES[i]; i++) {
        json_t *metrics =
            answers[i].error.kind ? NULL : json_copy(json_object_get(answers[i].body, "metrics"));
        json_object_set_new(services, STATION_SERVICES[i], metrics ? metrics : json_null());
    }
    alarms_count(asked->station->store, json_object_get(services, STATION_API));
    buffer text = {0};
    exposition_write(services, "shorecast_", &text);
    exchange_respond(asked, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text.data,
                     text.size);
    buffer_free(&text);
    json_decref(services);
}

void health_metrics(exchange *asked)
{
    ask_every_service(asked, respond_metrics);
}
