#include "common/service/commands.h"

#include <string.h>

#include "common/service/clock.h"
#include "common/service/log.h"
#include "common/service/metrics.h"
#include "common/util/json.h"
#include "common/util/mem.h"
#include "common/util/sha256.h"
#include "common/util/utc.h"

#define KEYS_KEPT_FOR (7 * NS_PER_DAY)

enum {
    BATCH_LIMIT = 64,
    INLINE_PREPARE_LIMIT = 256 << 10,
};

static const char *const MIGRATIONS[] = {
    "CREATE TABLE answered (key TEXT NOT NULL UNIQUE, fingerprint TEXT NOT NULL,"
    " time INTEGER NOT NULL, reply TEXT NOT NULL);"
    "CREATE INDEX answered_by_time ON answered (time)",
    NULL,
};

typedef struct {
    const command *table;
    void *context;
} command_set;

typedef struct {
    commands *server;
    envelope *message;
    const command *spec;
    void *context;
    request asked;
    char fingerprint[SHA256_HEX_SIZE];
} job;

struct commands {
    void *router;
    db *store;
    worker *thread;
    command_set *sets;
    size_t set_count;
    job *batch[BATCH_LIMIT]; /* writing commands that wait for their commit */
    size_t batch_size;
};

static void answer(job *work)
{
    envelope *reply = work->asked.reply;
    metrics_count(reply->error.kind ? "commands_refused_total" : "commands_answered_total", 1);
    if (reply->error.kind) {
        envelope_set_body(reply, NULL);
        envelope_adopt(reply, NULL, 0);
    }
    if (reply->error.kind == ERROR_UNAVAILABLE || reply->error.kind == ERROR_INTERNAL)
        log_failure("command.failed", &reply->error);
    envelope_send(reply, work->server->router);
    envelope_destroy(reply);
    envelope_destroy(work->message);
    if (work->spec && work->asked.prepared)
        work->spec->preparation->destroy(work->asked.prepared);
    free(work);
}

static bool handle(job *work)
{
    work->asked.now = clock_utc();
    return work->spec->handle(work->context, &work->asked, &work->asked.reply->error);
}

/* Answers from the record if the key was used before. */
static bool recall(job *work)
{
    json_t *earlier = db_object(work->server->store,
                                "SELECT fingerprint, reply AS \"reply:json\" FROM answered"
                                " WHERE key = ?",
                                db_text(work->message->key));
    if (!earlier)
        return false;
    if (strcmp(json_text(earlier, "fingerprint"), work->fingerprint) == 0)
        envelope_set_body(work->asked.reply, json_incref(json_object_get(earlier, "reply")));
    else
        error_fill(&work->asked.reply->error, ERROR_UNPROCESSABLE, "Idempotency-Key",
                   "this key was already used for a different request");
    json_decref(earlier);
    return true;
}

static void carry_out(job *work)
{
    db *store = work->server->store;
    const envelope *message = work->message;
    if (recall(work))
        return;
    if (message->deadline && clock_utc() > message->deadline) {
        error_fill(&work->asked.reply->error, ERROR_UNAVAILABLE, NULL,
                   "a \"%s\" command waited past its deadline and was not carried out",
                   message->type);
        return;
    }
    db_begin(store);
    bool done = handle(work);
    if (!done && !work->asked.keep_changes) {
        db_rollback(store);
        return;
    }
    if (done && message->key[0] && !work->asked.changed_nothing)
        db_run(store, "INSERT INTO answered VALUES (?, ?, ?, ?)", db_text(message->key),
               db_text(work->fingerprint), db_int(work->asked.now),
               db_json(work->asked.reply->body));
    db_commit(store, NULL); /* a failure shows at the batch's commit */
}

static void commit_batch(commands *server)
{
    if (!server->batch_size)
        return;
    db_begin(server->store);
    for (size_t i = 0; i < server->batch_size; i++)
        carry_out(server->batch[i]);
    db_run(server->store,
           "DELETE FROM answered WHERE rowid IN"
           " (SELECT rowid FROM answered WHERE time < ? LIMIT 256)",
           db_int(clock_utc() - KEYS_KEPT_FOR));
    sc_error err;
    bool stored = db_commit(server->store, &err);
    for (size_t i = 0; i < server->batch_size; i++) {
        if (!stored)
            server->batch[i]->asked.reply->error = err;
        answer(server->batch[i]);
    }
    server->batch_size = 0;
}

/* The part of a command that needs neither the database nor the loop. */
static void prepare(void *context)
{
    job *work = context;
    if (work->asked.reply->error.kind)
        return;
    if (work->spec->writes) {
        size_t size;
        const void *attachment = envelope_attachment(work->message, &size);
        char digest[SHA256_HEX_SIZE];
        sha256_hex(attachment, size, digest);
        char *body = json_dumps(work->message->body, JSON_COMPACT | JSON_SORT_KEYS);
        char *whole = mem_printf("%s %s %s", work->message->type, digest, body);
        sha256_hex(whole, strlen(whole), work->fingerprint);
        free(whole);
        free(body);
    }
    sc_error err = {0};
    if (work->asked.prepared &&
        !work->spec->preparation->run(work->asked.prepared, work->message, &err))
        work->asked.reply->error = err;
}

static void begin(job *work)
{
    request *asked = &work->asked;
    asked->now = clock_utc();
    asked->slow = zmq_msg_size(&work->message->attachment) > INLINE_PREPARE_LIMIT;
    if (work->spec->preparation)
        asked->prepared =
            work->spec->preparation->begin(work->context, asked, &asked->reply->error);
}

static void dispatch(job *work)
{
    commands *server = work->server;
    sc_error *err = &work->asked.reply->error;
    if (!err->kind && work->spec->writes) {
        server->batch[server->batch_size++] = work;
        return;
    }
    if (!err->kind)
        handle(work);
    if (server->store)
        db_check(server->store, err);
    answer(work);
}

static void dispatch_alone(void *context)
{
    commands *server = ((job *)context)->server;
    dispatch(context);
    commit_batch(server);
}

static job *make_job(commands *server, envelope *message)
{
    job *work = mem_alloc(1, sizeof *work);
    work->server = server;
    work->message = message;
    work->asked = (request){.message = message,
                            .body = message->body,
                            .actor = json_text_or(message->actor, "name", "station"),
                            .reply = envelope_reply_to(message)};
    for (size_t i = 0; i < server->set_count; i++) {
        for (const command *spec = server->sets[i].table; spec->type; spec++) {
            if (strcmp(spec->type, message->type) == 0) {
                work->spec = spec;
                work->context = server->sets[i].context;
            }
        }
    }
    return work;
}

static void take_commands(void *context)
{
    commands *server = context;
    envelope *message;
    for (int i = 0; i < BATCH_LIMIT && (message = envelope_receive(server->router)); i++) {
        job *work = make_job(server, message);
        if (!work->spec) {
            error_fill(&work->asked.reply->error, ERROR_NOT_FOUND, "type",
                       "this service has no command \"%s\"", message->type);
            answer(work);
            continue;
        }
        begin(work);
        if (work->asked.slow && !work->asked.reply->error.kind) {
            worker_submit(server->thread, prepare, dispatch_alone, work);
        } else {
            prepare(work);
            dispatch(work);
        }
    }
    commit_batch(server);
}

commands *commands_create(bus *link, const char *name, db *store, worker *thread, sc_error *err)
{
    if (store && !db_migrate(store, "commands", MIGRATIONS, err))
        return NULL;
    void *router = bus_bind(link, ZMQ_ROUTER, name, "commands", err);
    if (!router)
        return NULL;
    commands *server = mem_alloc(1, sizeof *server);
    *server = (commands){.router = router, .store = store, .thread = thread};
    loop_watch_socket(bus_loop(link), router, take_commands, server);
    return server;
}

void commands_add(commands *server, const command *table, void *context)
{
    server->sets = mem_resize(server->sets, server->set_count + 1, sizeof *server->sets);
    server->sets[server->set_count++] = (command_set){table, context};
}

void commands_destroy(commands *server)
{
    if (server)
        free(server->sets);
    free(server);
}
