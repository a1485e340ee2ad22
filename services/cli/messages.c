/* `shorecast list`, `show`, `cancel`, `approve` and `status` */
#include <stdio.h>
#include <string.h>

#include "common/util/json.h"
#include "common/util/text.h"
#include "services/cli/commands.h"
#include "services/cli/remote.h"

/* Returns the next page's cursor, or NULL after the last that is wanted. */
static json_t *print_page(const json_t *page, int64_t *left)
{
    const json_t *messages = json_object_get(page, "messages");
    for (size_t i = 0; i < json_array_size(messages) && *left; i++, (*left)--)
        cli_print(json_incref(json_array_get(messages, i)));
    json_t *next = json_object_get(page, "next");
    return *left && json_is_string(next) && !ferror(stdout) ? next : NULL;
}

static int list(const cli_call *call, remote *station)
{
    enum {
        PAGE = 200,
        USUAL = 50
    };
    int64_t left = cli_value(call, "all") ? INT64_MAX : USUAL;
    sc_error err;
    if (!cli_int(call, "limit", 1, INT64_MAX, &left, &err))
        return cli_usage(call, "%s", err.text);
    json_t *query = remote_query(call, (const char *const[]){"all", "in-state", "search", NULL});
    json_object_set_new(query, "state", json_string_nocheck(cli_value(call, "in-state")));
    json_object_set_new(query, "q", json_string_nocheck(cli_value(call, "search")));
    int status = CLI_OK;
    for (bool more = true; more;) {
        json_object_set_new(query, "limit", json_sprintf("%d", left < PAGE ? (int)left : PAGE));
        json_t *page = remote_ask(
            station, (remote_request){"GET", .path = "/messages", query, .member = "messages"},
            &err);
        more = page && json_object_set(query, "cursor", print_page(page, &left)) == 0;
        status = page ? CLI_OK : cli_fail(call, &err);
        json_decref(page);
    }
    json_decref(query);
    return status;
}

/* Does the same to each message that is named. One that fails does not stop the rest. */
static int for_each_id(const cli_call *call, remote *station, const char *method, const char *path)
{
    for (int i = 0; i < call->operand_count; i++)
        if (!*call->operands[i])
            return cli_usage(call, "an id is empty");
    json_t *query = remote_query(call, NULL);
    int status = CLI_OK;
    for (int i = 0; i < call->operand_count; i++) {
        sc_error err;
        json_t *message = remote_ask(
            station, (remote_request){method, call->operands[i], path, query, .member = "id"},
            &err);
        if (message)
            cli_print(message);
        else
            status = cli_fail(call, &err);
    }
    json_decref(query);
    return status;
}

static int show(const cli_call *call, remote *station)
{
    return for_each_id(call, station, "GET", "");
}

static int cancel(const cli_call *call, remote *station)
{
    return for_each_id(call, station, "POST", "/cancel");
}

static int approve(const cli_call *call, remote *station)
{
    return for_each_id(call, station, "POST", "/approve");
}

/* Names each service that is down, and each grave alarm whose cause is still there. */
static void find_troubles(const json_t *status, const json_t *alarms, buffer *troubles)
{
    size_t i;
    json_t *each;
    json_array_foreach (json_object_get(status, "services"), i, each)
        if (!json_flag(each, "up"))
            buffer_printf(troubles, "; %s does not answer", json_text(each, "name"));
    json_array_foreach (alarms, i, each)
        if (strcmp(json_text(each, "severity"), "critical") == 0 &&
            strcmp(json_text(each, "state"), "cleared") != 0)
            buffer_printf(troubles, "; alarm %s (%s)", json_text(each, "kind"),
                          json_text(each, "subject"));
    if (!troubles->size && !json_flag(status, "healthy"))
        buffer_printf(troubles, "; it does not say that it is healthy");
}

static json_t *open_alarms(remote *station, sc_error *err)
{
    json_t *alarms = json_array(), *query = json_pack("{s:s}", "limit", "1000");
    for (bool more = true; more;) {
        json_t *page = remote_ask(
            station, (remote_request){"GET", .path = "/alarms", query, .member = "alarms"}, err);
        json_array_extend(alarms, json_object_get(page, "alarms"));
        json_t *next = json_object_get(page, "next");
        more = json_is_string(next) && json_object_set(query, "cursor", next) == 0;
        if (!page) {
            json_decref(alarms);
            alarms = NULL;
        }
        json_decref(page);
    }
    json_decref(query);
    return alarms;
}

static int report(const cli_call *call, remote *station)
{
    sc_error err;
    json_t *status =
        remote_ask(station, (remote_request){"GET", .path = "/status", .member = "healthy"}, &err);
    json_t *alarms = status ? open_alarms(station, &err) : NULL;
    if (!alarms) {
        json_decref(status);
        return cli_fail(call, &err);
    }
    buffer troubles = {0};
    find_troubles(status, alarms, &troubles);
    bool well = !troubles.size;
    json_object_set_new(status, "well", json_boolean(well));
    json_object_set_new(status, "alarms", alarms);
    cli_print(status);
    if (!well) {
        error_fill(&err, ERROR_UNAVAILABLE, NULL, "the station is unwell:%s",
                   buffer_text(&troubles) + 1);
        text_make_printable(err.text);
    }
    buffer_free(&troubles);
    return well ? CLI_OK : cli_fail(call, &err);
}

#define REMOTE_COMMAND(work)                    \
    static int run_##work(const cli_call *call) \
    {                                           \
        return remote_run(call, work);          \
    }
REMOTE_COMMAND(list)
REMOTE_COMMAND(show)
REMOTE_COMMAND(cancel)
REMOTE_COMMAND(approve)
REMOTE_COMMAND(report)

static const cli_option LIST_OPTIONS[] = {
    {"all", 'a', NULL, "every message that matches"},
    {"limit", 'n', "N", "at most so many; 50 without --all"},
    {"search", 'q', "WORDS", "with these words in the text, subject, name or reference"},
    {"in-state", 0, "STATE", "draft, approved, in_force, expired or cancelled"},
    {"delivery", 0, "STATE", "queued, on_air, sent, confirmed, failed or cancelled"},
    {"priority", 0, "LEVEL", "distress, urgency, safety or routine"},
    {"format", 0, "FORMAT", "such as navtex, cap or s124"},
    {"source", 0, "ID", "from this source"},
    {"series", 0, "ID", "of this series"},
    {"submitted-by", 0, "NAME", "from this user or token"},
    {"since", 0, "TIME", "submitted at or after this instant"},
    {"until", 0, "TIME", "submitted before this instant"},
    {"bbox", 0, "S,W,N,E", "about this area"},
    REMOTE_OPTIONS,
};

const cli_command cli_list = {
    .name = "list",
    .summary = "List a station's messages, newest first",
    .arguments = "[OPTIONS]",
    .example = "shorecast list --all --in-state in_force --search gale",
    .options = LIST_OPTIONS,
    .run = run_list,
};

const cli_command cli_show = {
    .name = "show",
    .summary = "Show a message with its deliveries and history",
    .arguments = "[OPTIONS] ID...",
    .example = "shorecast show 4f7k2m9q1xv3ab",
    .options = (const cli_option[]){REMOTE_OPTIONS},
    .min_operands = 1,
    .max_operands = INT32_MAX,
    .run = run_show,
};

static const cli_option CANCEL_OPTIONS[] = {
    {"reason", 0, "TEXT", "for the record, and for the announcement"},
    {"announce", 0, NULL, "also tell ships that it is cancelled"},
    REMOTE_OPTIONS,
};

const cli_command cli_cancel = {
    .name = "cancel",
    .summary = "Stop sending a message",
    .arguments = "[OPTIONS] ID...",
    .example = "shorecast cancel --reason 'Buoy back on station' --announce 4f7k2m9q1xv3ab",
    .options = CANCEL_OPTIONS,
    .min_operands = 1,
    .max_operands = INT32_MAX,
    .run = run_cancel,
};

static const cli_option APPROVE_OPTIONS[] = {
    {"revision", 0, "N", "the revision that you read; refused if it has changed since"},
    REMOTE_OPTIONS,
};

const cli_command cli_approve = {
    .name = "approve",
    .summary = "Approve a draft",
    .arguments = "[OPTIONS] ID...",
    .example = "shorecast approve --token-file approver.token 4f7k2m9q1xv3ab",
    .options = APPROVE_OPTIONS,
    .min_operands = 1,
    .max_operands = INT32_MAX,
    .run = run_approve,
};

const cli_command cli_status = {
    .name = "status",
    .summary = "Show a station's services and open alarms",
    .arguments = "[OPTIONS]",
    .details = "The exit status is 1 if a service is down or a critical alarm has not cleared.",
    .example = "shorecast status --state state",
    .options = (const cli_option[]){REMOTE_OPTIONS},
    .run = run_report,
};
