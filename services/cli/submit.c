/* `shorecast submit` */
#include <stdio.h>
#include <string.h>

#include "common/service/clock.h"
#include "common/util/file.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/secret.h"
#include "common/util/text.h"
#include "common/util/utc.h"
#include "proto/station/station.h"
#include "services/cli/commands.h"
#include "services/cli/remote.h"

#define PATIENCE (30 * NS_PER_S)
#define FIRST_POLL (100 * NS_PER_MS)
#define LONGEST_POLL (2 * NS_PER_S)

typedef struct {
    const cli_call *call;
    remote *station;
    bool waits;
    int64_t deadline; /* steady */
    json_t *awaited;  /* the messages that were taken */
    int status;
} job;

/* Says something of a file or a message, in one line. A failure also decides the exit status. */
static void remark(job *work, bool failure, const char *about, const char *text)
{
    char *line = mem_printf("%s: %s", about, text);
    text_make_printable(line);
    fprintf(stderr, "shorecast submit: %s\n", line);
    free(line);
    if (failure)
        work->status = CLI_FAILED;
}

static int64_t patience_of(const job *work)
{
    int64_t left = work->deadline - clock_steady();
    return left < PATIENCE ? left : PATIENCE;
}

static void take_outcome(job *work, const char *path, const json_t *outcome)
{
    size_t i;
    json_t *each;
    json_array_foreach (json_object_get(outcome, "messages"), i, each) {
        if (work->waits)
            json_array_append(work->awaited, each);
        else
            cli_print(json_incref(each));
    }
    json_array_foreach (json_object_get(outcome, "skipped"), i, each) {
        char *text = mem_printf("%s was skipped: %s", json_text_or(each, "id", "a message"),
                                json_text(each, "reason"));
        remark(work, strcmp(json_text(each, "cause"), "refused") == 0, path, text);
        free(text);
    }
    json_array_foreach (json_object_get(outcome, "ended"), i, each) {
        char *text =
            mem_printf("%s the message %s", json_flag(outcome, "dry_run") ? "would end" : "ended",
                       json_is_string(each) ? json_string_value(each) : "");
        remark(work, false, path, text);
        free(text);
    }
    json_array_foreach (json_object_get(outcome, "problems"), i, each)
        remark(work, true, path, json_is_string(each) ? json_string_value(each) : "");
}

/* Each file has a key of its own, so that it can be sent again without being taken twice. */
static char *key_for(const cli_call *call, int index)
{
    char random[27];
    secret_text(random, sizeof random);
    const char *key = cli_value(call, "key") ? cli_value(call, "key") : random;
    return index ? mem_printf("%s/%d", key, index + 1) : mem_strdup(key);
}

static void submit_file(job *work, int index)
{
    static const char *const OWN[] = {"wait", "timeout", "key", NULL};
    const char *path = work->call->operands[index], *slash = strrchr(path, '/');
    json_t *query = remote_query(work->call, OWN), *outcome = NULL;
    if (!cli_value(work->call, "name") && strcmp(path, "-") != 0) {
        char *name = mem_strdup(slash ? slash + 1 : path);
        text_make_printable(name);
        json_object_set_new(query, "name", json_string(name));
        free(name);
    }
    char *key = key_for(work->call, index);
    buffer body = {0};
    sc_error err;
    if (!file_read(path, STATION_MAX_MESSAGE_BYTES, &body, &err))
        work->status = cli_fail(work->call, &err);
    else if ((outcome = remote_ask(work->station,
                                   (remote_request){"POST", NULL, "/messages", query, &body, key,
                                                    "messages", patience_of(work), work->waits},
                                   &err)))
        take_outcome(work, path, outcome);
    else
        remark(work, true, path, err.text);
    json_decref(outcome);
    json_decref(query);
    buffer_free(&body);
    free(key);
}

/* Whether nothing more will come of a message. `failure` is then empty if it was confirmed. */
static bool is_settled(const json_t *message, buffer *failure)
{
    const json_t *deliveries = json_object_get(message, "deliveries");
    size_t open = json_array_size(deliveries) ? 0 : 1, i;
    json_t *each;
    json_array_foreach (deliveries, i, each) {
        const char *state = json_text(each, "state");
        if (!strcmp(state, "failed") || !strcmp(state, "cancelled"))
            buffer_printf(failure, "%s%s on %s: %s", failure->size ? "; " : "", state,
                          json_text(each, "bearer"),
                          json_text_or(each, "reason", "no reason given"));
        else
            open += strcmp(state, "confirmed") != 0;
    }
    bool ended = *json_text(message, "ended_at");
    if (open && ended && !failure->size)
        buffer_printf(failure, "%s before it was confirmed", json_text(message, "state"));
    return !open || ended;
}

/* Prints the message as it was last seen, and takes it. */
static void await(job *work, json_t *message)
{
    char *id = mem_strdup(json_text(message, "id"));
    buffer failure = {0};
    for (int64_t pause = 0;; pause += pause < LONGEST_POLL ? FIRST_POLL : 0) {
        int64_t left = work->deadline - clock_steady();
        remote_pause(left < 0 ? 0 : left < pause ? left : pause);
        sc_error err;
        json_t *fresh = remote_ask(
            work->station,
            (remote_request){"GET", id, "", .member = "id", .patience = patience_of(work)}, &err);
        if (!fresh) {
            buffer_printf(&failure, "it was submitted, but cannot be followed: %s", err.text);
            break;
        }
        json_decref(message);
        message = fresh;
        if (is_settled(message, &failure))
            break;
        buffer_free(&failure);
        if (left <= 0) {
            buffer_printf(&failure, "not confirmed in time; the station still holds it");
            break;
        }
    }
    cli_print(message);
    if (failure.size)
        remark(work, true, id, buffer_text(&failure));
    buffer_free(&failure);
    free(id);
}

static bool read_timeout(const cli_call *call, int64_t *deadline)
{
    const char *text = cli_value(call, "timeout");
    int64_t duration = 0;
    bool ok = !text || utc_parse_duration(text, &duration);
    *deadline = text ? clock_steady() + duration : INT64_MAX;
    return ok;
}

static int submit(const cli_call *call, remote *station)
{
    job work = {call, station, cli_value(call, "wait") != NULL, .awaited = json_array()};
    read_timeout(call, &work.deadline);
    for (int i = 0; i < call->operand_count; i++)
        submit_file(&work, i);
    for (size_t i = 0; i < json_array_size(work.awaited); i++)
        await(&work, json_incref(json_array_get(work.awaited, i)));
    json_decref(work.awaited);
    return work.status;
}

static int run(const cli_call *call)
{
    const char *key = cli_value(call, "key");
    if (!read_timeout(call, &(int64_t){0}))
        return cli_usage(call, "--timeout must be seconds, or a duration such as 5m");
    if (key && (!key[strspn(key, " ")] || !text_is_printable(key)))
        return cli_usage(call, "--key must be one line of text");
    if (cli_value(call, "wait") && cli_value(call, "dry-run"))
        return cli_usage(call, "--dry-run leaves nothing to --wait for");
    if (cli_value(call, "name") && call->operand_count > 1)
        return cli_usage(call, "--name is for one file");
    return remote_run(call, submit);
}

static const cli_option OPTIONS[] = {
    {"priority", 'p', "LEVEL", "distress, urgency, safety or routine"},
    {"valid-for", 0, "DURATION", "seconds, or such as 90m or 7d"},
    {"starts-at", 0, "TIME", "when it comes into force"},
    {"repeat-every", 0, "DURATION", "the pause between sendings; 0 sends once"},
    {"bearers", 0, "LIST", "the bearers to send it on"},
    {"format", 0, "FORMAT", "in place of detecting it; file sends it as it is"},
    {"name", 0, "NAME", "its name on board, in place of the file's"},
    {"subject", 0, "TEXT", "a line that is sent with it"},
    {"mmsi", 0, "LIST", "for these ships"},
    {"group", 0, "LIST", "for these groups"},
    {"area", 0, "AREA", "S,W,N,E or LAT,LON,RADIUS_NM; or message, for its own geometry"},
    {"margin-nm", 0, "NM", "with --area message, how far beyond it"},
    {"encrypt", 0, NULL, "only the ships and groups addressed can read it"},
    {"series", 0, "ID", "the series that numbers it"},
    {"edition", 0, "KEY", "it replaces the earlier files with this key"},
    {"language", 0, "TAG", "which of an alert's languages to send"},
    {"axis-order", 0, "ORDER", "for S-124: lat_lon or lon_lat"},
    {"max-airtime", 0, "DURATION", "the longest that one sending may take"},
    {"draft", 0, NULL, "leave it for an approver"},
    {"dry-run", 0, NULL, "only show what would be sent"},
    {"wait", 'w', NULL, "end once every message is confirmed or has failed"},
    {"timeout", 0, "DURATION", "give up waiting after so long"},
    {"key", 0, "TEXT", "an Idempotency-Key, so that the command can be run again"},
    REMOTE_OPTIONS,
};
_Static_assert(COUNT_OF(OPTIONS) <= CLI_MAX_OPTIONS, "the options fit");

const cli_command cli_submit = {
    .name = "submit",
    .summary = "Give files to a station to broadcast",
    .arguments = "[OPTIONS] FILE...",
    .details = "Prints each message that the station made. A FILE of - is standard input.",
    .example = "shorecast submit --priority urgency --valid-for 6h --wait gale.txt",
    .options = OPTIONS,
    .min_operands = 1,
    .max_operands = INT32_MAX,
    .run = run,
};
